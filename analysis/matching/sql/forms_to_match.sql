SELECT word_id, context_id, surface_id, phones
FROM (
    SELECT DISTINCT word_id, context_id, surface_id
    FROM derivation SEMI JOIN heard USING (word_id, context_id)
    WHERE rule_set_id = $rule_set_id
)
JOIN surface_form USING (surface_id);
