-- The tags of one rule or process, in the derivations of the spoken words.
-- They belong to no way of aligning, since a listener can hear what an aligner cannot show.
WITH said AS (
    SELECT DISTINCT -1 AS alignment_run_id, word_id, context_id
    FROM word_context SEMI JOIN study USING (rule_set_id)
    SEMI JOIN (FROM word_token WHERE counted) USING (word_id, before, after)
)
SELECT derivation_id, word_id, context_id, base_form_id, place, bool_or(applied) AS applied
FROM (FROM {tags} WHERE rule_id = $rule_id) JOIN derivation USING (derivation_id)
SEMI JOIN said USING (word_id, context_id)
ANTI JOIN (FROM word_exclusion WHERE rule_id = $rule_id) USING (word_id)
GROUP BY ALL
ORDER BY derivation_id, place;
