-- Each process, with the one of its rules that has most sites.
SELECT name AS rule, process.title, process.example, probability, low, high, sites, speakers, note, basis,
       (SELECT first(rule.name ORDER BY r.sites DESC NULLS LAST, position)
        FROM rule LEFT JOIN rule_rates r ON r.rule = rule.name
        WHERE list_contains(process.rules, rule_id)) AS main_rule
FROM process SEMI JOIN study USING (rule_set_id)
LEFT JOIN process_rates p ON p.process = name
ORDER BY position;
