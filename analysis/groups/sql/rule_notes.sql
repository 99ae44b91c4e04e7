-- The optional rules, and what limits the study's evidence on each.
WITH said AS (
    SELECT DISTINCT word_id, pattern
    FROM em_derivation_pattern JOIN (FROM em_setting SEMI JOIN em_token USING (setting_id)) USING (setting_id)
), with_sites AS (
    SELECT rule_id, count(DISTINCT word_id) AS words FROM said JOIN em_pattern_tag USING (pattern) GROUP BY rule_id
)
SELECT rule_id, name AS rule, words,
       rule_id IN (SELECT rule_id FROM unobservable SEMI JOIN em_word USING (alignment_run_id)) AS unobservable,
       NOT validated AND EXISTS (
           FROM alignment_run SEMI JOIN em_word USING (alignment_run_id) WHERE alignment_run.rule_set_id IS NOT NULL
       ) AS unvalidated
FROM rule LEFT JOIN with_sites USING (rule_id)
WHERE rule_set_id = $rule_set_id AND NOT obligatory
ORDER BY position;
