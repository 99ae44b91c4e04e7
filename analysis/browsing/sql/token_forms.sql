-- The surface forms of a counted token's word in its context, each with the tags of its most probable derivation.
WITH weighed AS (
    SELECT d.surface_id, derivation_id, secondary,
           coalesce(string_agg(if(applied, '+', '-') || rule.name, ' ' ORDER BY position, place), '') AS tags,
           any_value(weight) * derivation_probability(smoothed, applied, NOT applied) AS prior
    FROM (FROM word_token WHERE token_id = $token_id AND counted)
    JOIN word_context USING (word_id, before, after)
    SEMI JOIN study USING (rule_set_id)
    JOIN derivation d USING (rule_set_id, word_id, context_id)
    JOIN base_form_weight USING (word_id, base_form_id)
    LEFT JOIN tag USING (derivation_id)
    LEFT JOIN rule USING (rule_id)
    LEFT JOIN latest_probability USING (rule_id)
    GROUP BY ALL
)
SELECT phones AS surface, arg_max(tags, (NOT secondary, prior, -derivation_id)) AS tags, sum(prior) AS prior
FROM weighed JOIN surface_form USING (surface_id)
GROUP BY ALL;
