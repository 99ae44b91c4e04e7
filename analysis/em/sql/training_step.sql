-- One E step with a rate for each word and rule, and a weight for each base form.
-- A base form's chances are the tokens of the settings that offer it, over the weight on offer there.
WITH chance AS (
    SELECT word_id, pattern, product(p ^ applied * (1 - p) ^ unapplied) AS chance
    FROM em_word_tag JOIN em_rate USING (parameter_id)
    GROUP BY ALL
), prior AS MATERIALIZED (
    SELECT o.* EXCLUDE (weight), o.weight * f.weight * coalesce(chance, 1) AS prior
    FROM em_option o JOIN em_form f USING (base_form_id) LEFT JOIN chance USING (word_id, pattern)
), variant_prior AS MATERIALIZED (
    SELECT variant_id, greatest(sum(prior), 1e-200) AS prior FROM prior GROUP BY ALL
), token_total AS (
    SELECT token_id, sum(likelihood * prior) AS total FROM em_candidate JOIN variant_prior USING (variant_id) GROUP BY ALL
), variant AS (
    SELECT variant_id, sum(per_prior) AS per_prior
    FROM (
        SELECT variant_id, likelihood / total AS per_prior FROM em_candidate JOIN token_total USING (token_id)
        UNION ALL
        SELECT variant_id, tokens / prior FROM em_certain_variant JOIN variant_prior USING (variant_id)
    )
    GROUP BY ALL
), share AS MATERIALIZED (
    SELECT setting_id, word_id, base_form_id, pattern, prior * per_prior AS tokens FROM prior JOIN variant USING (variant_id)
), offered AS (
    SELECT base_form_id, tokens / sum(weight) OVER (PARTITION BY setting_id) AS chances
    FROM (SELECT setting_id, sum(tokens) AS tokens FROM share GROUP BY ALL)
    JOIN em_setting_form USING (setting_id) JOIN em_form USING (base_form_id)
)
SELECT true AS is_rule, parameter_id AS id, sum(tokens * applied) AS taken, sum(tokens * (applied + unapplied)) AS chances
FROM share JOIN em_word_tag USING (word_id, pattern)
GROUP BY ALL
UNION ALL
SELECT false, base_form_id, sum(tokens), sum(chances)
FROM (SELECT base_form_id, tokens, 0 AS chances FROM share UNION ALL SELECT base_form_id, 0, chances FROM offered)
GROUP BY ALL;
