-- How often each surface form was said. Follows outcome_priors.sql.
-- A heard string's tokens are shared among the forms that tie for it.
WITH said AS (
    SELECT variant_id, setting_id, heard_id, offered, word_id, context_id, tokens
    FROM em_variant_said JOIN em_variant USING (variant_id) JOIN em_setting USING (setting_id)
    WHERE tokens > 0
), matched AS (
    SELECT variant_id, word_id, context_id, surface_id, tokens,
           coalesce(weight, 1) * discount * coalesce(chance, 1) + 1e-290 AS prior
    FROM said JOIN em_match USING (setting_id, heard_id) JOIN em_derivation_pattern USING (setting_id, surface_id)
    LEFT JOIN em_learned USING (base_form_id) LEFT JOIN em_chance USING (pattern)
)
SELECT word_id, context_id, surface_id, sum(tokens) AS tokens
FROM (
    SELECT word_id, context_id, heard_id AS surface_id, tokens FROM said WHERE offered
    UNION ALL
    SELECT word_id, context_id, surface_id, tokens * prior / sum(prior) OVER (PARTITION BY variant_id) FROM matched
)
GROUP BY ALL HAVING sum(tokens) > 1e-6
ORDER BY word_id;
