-- From em_cell, the terms, and the parameters: each a rule at a level in a group.
CREATE OR REPLACE TEMP TABLE em_group_pattern AS
SELECT (row_number() OVER (ORDER BY group_id, pattern))::INTEGER - 1 AS term_id, *
FROM (SELECT DISTINCT group_id, pattern FROM em_cell JOIN em_outcome USING (outcome_id));

CREATE OR REPLACE TEMP TABLE em_term AS
SELECT cell, group_id, term_id, weight, equal_share
FROM em_cell JOIN em_outcome USING (outcome_id) JOIN em_group_pattern USING (group_id, pattern);

CREATE OR REPLACE TEMP TABLE em_parameter AS
SELECT (row_number() OVER (ORDER BY group_id, rule_id, level))::INTEGER - 1 AS parameter_id, *
FROM (SELECT DISTINCT group_id, rule_id, level FROM em_group_pattern JOIN em_pattern_tag USING (pattern));

CREATE OR REPLACE TEMP TABLE em_term_tag AS
SELECT term_id, parameter_id, group_id, applied, unapplied
FROM em_group_pattern JOIN em_pattern_tag USING (pattern) JOIN em_parameter USING (group_id, rule_id, level);

SELECT group_id, rule_id, level FROM em_parameter ORDER BY parameter_id;
