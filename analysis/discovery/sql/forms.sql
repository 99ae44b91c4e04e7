-- The sampled words' forms with their probabilities. A guessed form would show the guesser's mistakes,
-- a surface source bypasses the rules, and a surface form has lost the word edges inside a compound.
WITH weighed AS (
    SELECT derivation_id, word_id, context_id, surface_id, form.phones AS base,
           any_value(weight) * derivation_probability(probability, applied, NOT applied) AS prior
    FROM derivation
    SEMI JOIN study USING (rule_set_id)
    SEMI JOIN discovery_token USING (word_id, context_id)
    JOIN base_form_weight form USING (word_id, base_form_id)
    SEMI JOIN (FROM source WHERE kind IN ('underlying', 'reduced')) USING (source_id)
    LEFT JOIN tag USING (derivation_id)
    LEFT JOIN latest_probability USING (rule_id)
    WHERE NOT contains(form.phones, '#')
    GROUP BY ALL
)
SELECT word_id, context_id, surface_id, phones, base, sum(prior) AS prior
FROM weighed JOIN surface_form USING (surface_id)
GROUP BY ALL;
