WITH judged AS (
    SELECT token_id, rule_set_id, word_id, context_id, alignment_run_id, unnest([true, false]) AS by_listener,
           unnest([c.surface_id, c.proposed_id]) AS surface_id
    FROM token_correction c
    JOIN word_token USING (token_id)
    JOIN word_context USING (word_id, before, after)
    SEMI JOIN study USING (rule_set_id)
    WHERE c.sample = 'random'
), explained AS (
    SELECT token_id, word_id, alignment_run_id, by_listener, derivation_id, secondary,
           any_value(weight) * derivation_probability(smoothed, applied, NOT applied) AS prior
    FROM judged
    JOIN derivation USING (rule_set_id, word_id, context_id, surface_id)
    JOIN base_form_weight USING (word_id, base_form_id)
    LEFT JOIN tag USING (derivation_id)
    LEFT JOIN latest_probability USING (rule_id)
    GROUP BY ALL
), best AS (
    FROM explained
    QUALIFY row_number() OVER (PARTITION BY token_id, by_listener ORDER BY secondary, prior DESC, derivation_id) = 1
), site AS (
    SELECT token_id, rule_id, place, bool_or(applied) FILTER (by_listener) AS listener,
           bool_or(applied) FILTER (NOT by_listener) AS model
    FROM best
    JOIN tag USING (derivation_id)
    ANTI JOIN unobservable USING (alignment_run_id, rule_id)
    ANTI JOIN word_exclusion USING (word_id, rule_id)
    GROUP BY ALL
)
SELECT name AS rule, count(*) AS sites, avg((listener = model)::INTEGER) AS agreement,
       avg(model::INTEGER) AS model, avg(listener::INTEGER) AS listener
FROM site JOIN rule USING (rule_id)
WHERE listener IS NOT NULL AND model IS NOT NULL
GROUP BY name, position
ORDER BY position;
