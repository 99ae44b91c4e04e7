-- Variants' counts as surface forms' counts. A heard string that ties between forms is shared by their priors.
WITH chance AS (
    SELECT pattern, product(p ^ applied * (1 - p) ^ unapplied) AS chance
    FROM em_pattern_tag JOIN em_rule_rate USING (rule_id)
    GROUP BY ALL
), said AS (
    SELECT variant_id, setting_id, heard_id, offered, word_id, context_id, tokens
    FROM (SELECT variant_id, sum(tokens) AS tokens FROM em_variant_count GROUP BY ALL)
    JOIN em_variant USING (variant_id) JOIN em_setting USING (setting_id)
), matched AS (
    SELECT variant_id, word_id, context_id, surface_id, tokens,
           weight * discount * coalesce(chance, 1) + 1e-290 AS prior
    FROM said JOIN em_match USING (setting_id, heard_id) JOIN em_derivation_pattern USING (setting_id, surface_id)
    JOIN em_form_weight USING (base_form_id) LEFT JOIN chance USING (pattern)
)
SELECT word_id, context_id, surface_id, sum(tokens) AS tokens
FROM (
    SELECT word_id, context_id, heard_id AS surface_id, tokens FROM said WHERE offered
    UNION ALL
    SELECT word_id, context_id, surface_id, tokens * prior / sum(prior) OVER (PARTITION BY variant_id) FROM matched
)
GROUP BY ALL HAVING sum(tokens) > 1e-6
ORDER BY word_id;
