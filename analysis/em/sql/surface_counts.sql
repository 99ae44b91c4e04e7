-- How often each surface form was said. Follows outcome_priors.sql.
-- A doubtful token is shared among its candidates, and a heard string among the forms that tie for it.
WITH joint AS NOT MATERIALIZED (
    SELECT token_id, variant_id, likelihood * prior AS joint FROM em_candidate JOIN em_outcome_prior USING (outcome_id)
), share AS (
    SELECT variant_id, joint / total AS tokens
    FROM joint JOIN (SELECT token_id, sum(joint) AS total FROM joint GROUP BY ALL) USING (token_id)
    UNION ALL SELECT variant_id, 1 FROM em_certain_token
), said AS (
    SELECT variant_id, setting_id, heard_id, offered, word_id, context_id, tokens
    FROM (SELECT variant_id, sum(tokens) AS tokens FROM share GROUP BY ALL)
    JOIN em_variant USING (variant_id) JOIN em_setting USING (setting_id)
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
