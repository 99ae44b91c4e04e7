-- The optional rules, and what limits the study's evidence on each.
SELECT rule_id, name AS rule,
       rule_id IN (SELECT rule_id FROM unobservable SEMI JOIN em_word USING (alignment_run_id)) AS unobservable,
       NOT validated AND EXISTS (
           FROM alignment_run SEMI JOIN em_word USING (alignment_run_id) WHERE alignment_run.rule_set_id IS NOT NULL
       ) AS unvalidated
FROM rule
WHERE rule_set_id = $rule_set_id AND NOT obligatory
ORDER BY position;
