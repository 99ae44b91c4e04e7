INSERT INTO context
SELECT (SELECT coalesce(max(context_id), 0) FROM context) + row_number() OVER (ORDER BY before, after), before, after
FROM (SELECT DISTINCT context_before AS before, context_after AS after FROM new_word_contexts)
ANTI JOIN context USING (before, after);

-- Another process may have stored some of this while the file was closed. And a word that passes the cap
-- with one base form gets no derivations from the others, which would then seem to be its only variants.
CREATE OR REPLACE TEMP TABLE kept_job AS
SELECT job, word_id, base_form_id, context_id
FROM new_jobs JOIN context ON (before, after) = (context_before, context_after)
ANTI JOIN (FROM word_context WHERE rule_set_id = $rule_set_id) USING (word_id, context_id)
ANTI JOIN (FROM new_jobs SEMI JOIN new_too_many USING (job)) USING (word_id, context_before, context_after);

INSERT INTO word_context
SELECT $rule_set_id, w.word_id, w.before, w.after, context_id
FROM new_word_contexts w JOIN context c ON (c.before, c.after) = (context_before, context_after)
ANTI JOIN (FROM word_context WHERE rule_set_id = $rule_set_id) old
    ON (old.word_id, old.before, old.after) = (w.word_id, w.before, w.after)
ORDER BY w.word_id;

INSERT INTO problem
SELECT 'rules ' || $rule_set_id, (SELECT name FROM rule_set WHERE rule_set_id = $rule_set_id), NULL,
       'derivation cap', reason, $now
FROM (SELECT reason FROM new_too_many EXCEPT SELECT reason FROM problem WHERE scope = 'rules ' || $rule_set_id);

FROM kept_job;
