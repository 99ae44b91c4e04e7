-- Each term's count of each process. A parameter is a process at a level in a group, as in cells.sql.
SELECT term_id, (dense_rank() OVER (ORDER BY group_id, rule_id, level))::INTEGER - 1 AS parameter, group_id, rule_id, level,
       applied::DOUBLE AS happened, (applied + unapplied)::DOUBLE AS places
FROM (SELECT DISTINCT term_id, group_id, pattern FROM em_term) JOIN em_pattern_count USING (pattern)
WHERE rule_id < 0;
