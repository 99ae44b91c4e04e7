-- The rules that a run cannot show, and the processes of which it can show no rule.
SELECT alignment_run_id, measured AS rule_id
FROM (SELECT rule_id AS measured, unnest(rules) AS rule_id, len(rules) AS members FROM rule_or_process)
JOIN unobservable USING (rule_id)
GROUP BY alignment_run_id, measured, members HAVING count(*) = members;
