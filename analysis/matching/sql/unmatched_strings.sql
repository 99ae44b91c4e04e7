WITH heard AS (
    SELECT DISTINCT word_id, before, after, candidate.surface_id AS heard_id
    FROM word_token JOIN token_candidate candidate USING (token_id)
    WHERE alignment_run_id = $alignment_run_id
), matched AS (
    FROM surface_match WHERE rule_set_id = $rule_set_id AND alignment_run_id = $alignment_run_id AND NOT $anew
)
SELECT DISTINCT word_id, context_id, heard_id, phones
FROM heard
JOIN (FROM word_context WHERE rule_set_id = $rule_set_id) USING (word_id, before, after)
ANTI JOIN matched USING (word_id, context_id, heard_id)
JOIN surface_form ON surface_id = heard_id;
