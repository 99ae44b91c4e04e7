-- For each rule, the share of its sites at which the aligner, given other rules, had both outcomes to choose from.
WITH spoken AS (
    SELECT word_id, new.context_id, old.context_id AS old_context_id, count(*) AS tokens
    FROM word_token
    JOIN (FROM word_context WHERE rule_set_id = $rule_set_id) new USING (word_id, before, after)
    JOIN (FROM word_context WHERE rule_set_id = $aligned_with) old USING (word_id, before, after)
    WHERE alignment_run_id = $alignment_run_id AND counted
    GROUP BY ALL
), old_form AS (
    SELECT word_id, base_form_id, context_id AS old_context_id, surface_id
    FROM derivation WHERE rule_set_id = $aligned_with
), site AS (
    SELECT rule_id, any_value(tokens) AS tokens, bool_or(applied) AND NOT bool_and(applied) AS offered
    FROM spoken
    JOIN (FROM derivation WHERE rule_set_id = $rule_set_id) USING (word_id, context_id)
    SEMI JOIN old_form USING (word_id, base_form_id, old_context_id, surface_id)
    JOIN tag USING (derivation_id)
    GROUP BY rule_id, word_id, context_id, old_context_id, place
)
SELECT name, sum(tokens * offered::INTEGER) / sum(tokens) AS share
FROM site JOIN rule USING (rule_id)
GROUP BY name;
