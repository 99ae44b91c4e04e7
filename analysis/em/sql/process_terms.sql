-- Each term's count of each process. A parameter is a process at a level in a group, as in cells.sql.
CREATE OR REPLACE TEMP TABLE em_process AS
SELECT (row_number() OVER (ORDER BY group_id, rule_id, level))::INTEGER - 1 AS parameter, *
FROM (SELECT DISTINCT group_id, rule_id, level FROM em_group_pattern JOIN em_pattern_count USING (pattern) WHERE rule_id < 0);

SELECT term_id, parameter, applied::DOUBLE AS happened, (applied + unapplied)::DOUBLE AS places
FROM em_group_pattern JOIN em_pattern_count USING (pattern) JOIN em_process USING (group_id, rule_id, level)
WHERE rule_id < 0;
