-- Each optional rule, with the spoken word that shows it most often, and how that word was said.
WITH shown AS (
    SELECT rule_id, word_id, context_id, surface_id, any_value(tokens) AS tokens
    FROM surface_count SEMI JOIN study USING (rule_set_id)
    JOIN derivation USING (rule_set_id, word_id, context_id, surface_id)
    JOIN tag USING (derivation_id)
    WHERE applied AND tokens >= 0.5
    GROUP BY ALL
), commonest AS (
    SELECT DISTINCT ON (rule_id) rule_id, word_id, surface_id FROM shown ORDER BY rule_id, tokens DESC, word_id, surface_id
)
SELECT name AS rule, rule.title, notation, word, phones AS surface, probability, low, high, sites, speakers, note, basis
FROM rule
SEMI JOIN study USING (rule_set_id)
LEFT JOIN rule_rates ON rule_rates.rule = name
LEFT JOIN (FROM commonest JOIN word USING (word_id) JOIN surface_form USING (surface_id)) USING (rule_id)
WHERE NOT obligatory
ORDER BY position;
