SELECT name AS rule, rule.title, notation, probability, low, high, sites, speakers, note
FROM rule
SEMI JOIN study USING (rule_set_id)
LEFT JOIN rule_rates ON rule_rates.rule = name
WHERE NOT obligatory
ORDER BY position;
