SELECT dense_rank() OVER (ORDER BY estimate_id) AS estimate, * EXCLUDE (estimate_id, rules)
FROM rate_history
WHERE estimate_id IN (SELECT estimate_id FROM estimate SEMI JOIN study USING (rule_set_id))
QUALIFY dense_rank() OVER (ORDER BY estimate_id DESC) <= $most
ORDER BY estimate_id, rule;
