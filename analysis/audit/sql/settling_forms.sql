-- For each token in `verdict`, the likeliest surface form that agrees with all its answers, beside the model's own.
WITH believed AS MATERIALIZED (
    SELECT token_id, derivation_id, surface_id, sum(probability) AS probability
    FROM token_derivations('chosen_token') GROUP BY ALL
), proposal AS (
    SELECT token_id, arg_max(surface_id, (probability, -derivation_id)) AS surface_id FROM believed GROUP BY ALL
), agreeing AS (
    SELECT token_id, derivation_id, surface_id
    FROM verdict v
    JOIN derivation USING (word_id, context_id) SEMI JOIN study USING (rule_set_id)
    LEFT JOIN verdict_form f USING (rule_id, site, derivation_id)
    GROUP BY ALL
    HAVING bool_and(f.applied IS NOT DISTINCT FROM if(v.weight = 0, NULL, v.applied = 1))
)
SELECT token_id, proposed.phones AS proposed,
       arg_min(heard.phones, (-coalesce(probability, 0), levenshtein(heard.phones, proposed.phones), derivation_id)) AS heard
FROM agreeing
JOIN surface_form heard USING (surface_id)
JOIN word_token t USING (token_id)
LEFT JOIN (SELECT token_id, derivation_id, probability FROM believed) USING (token_id, derivation_id)
LEFT JOIN proposal USING (token_id)
JOIN surface_form proposed ON proposed.surface_id = coalesce(proposal.surface_id, t.surface_id)
GROUP BY token_id, proposed.phones
ORDER BY token_id;
