WITH candidate AS MATERIALIZED (
    SELECT token_id, heard_id, surface_id, sum(probability) AS probability,
           arg_max(derivation_id, (probability, -derivation_id)) AS derivation_id
    FROM token_derivations('chosen_token')
    GROUP BY ALL
), tagged AS (
    SELECT derivation_id, string_agg(if(applied, '+', '-') || name, ' ' ORDER BY position, place) AS tags
    FROM tag SEMI JOIN candidate USING (derivation_id) JOIN rule USING (rule_id)
    GROUP BY ALL
)
SELECT token_id, heard_id, surface_id, phones AS surface, probability, derivation_id, coalesce(tags, '') AS tags
FROM candidate JOIN surface_form USING (surface_id) LEFT JOIN tagged USING (derivation_id)
ORDER BY token_id, probability DESC, surface;
