SELECT rule.name AS rule
FROM rule JOIN rule_or_process target ON list_contains(target.rules, rule.rule_id)
WHERE target.rule_id = $rule_id;
