-- A cell is an outcome in a group, a term is a pattern in a group, and a parameter is a rule at a level in a group.
CREATE OR REPLACE TEMP VIEW em_doubtful AS
SELECT token_id, speaker_id, {group} AS group_id, {group} * {outcomes} + outcome_id AS cell, likelihood
FROM em_candidate e {group_joins};

CREATE OR REPLACE TEMP VIEW em_speaker_cell AS
SELECT speaker_id, {group} AS group_id, {group} * {outcomes} + outcome_id AS cell, tokens
FROM em_count e {group_joins};

CREATE OR REPLACE TEMP TABLE em_certain AS
SELECT group_id, cell, sum(tokens)::DOUBLE AS tokens FROM em_speaker_cell GROUP BY ALL;

-- The certain tokens of one cell are one token with one candidate, many times over.
CREATE OR REPLACE TEMP VIEW em_evidence AS
SELECT token_id, group_id, cell, likelihood, 1::DOUBLE AS tokens FROM em_doubtful
UNION ALL SELECT -1 - cell, group_id, cell, 1, tokens FROM em_certain;

CREATE OR REPLACE TEMP TABLE em_cell AS
SELECT cell, cell // {outcomes} AS group_id, cell % {outcomes} AS outcome_id, sum(candidates)::BIGINT AS candidates
FROM (SELECT cell, count(*) AS candidates FROM em_doubtful GROUP BY ALL UNION ALL SELECT cell, 0 FROM em_certain)
GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE em_term AS
SELECT cell, group_id, pattern, (dense_rank() OVER (ORDER BY group_id, pattern))::INTEGER - 1 AS term_id, weight, equal_share
FROM em_cell JOIN em_outcome USING (outcome_id);

CREATE OR REPLACE TEMP TABLE em_term_tag AS
SELECT term_id, (dense_rank() OVER (ORDER BY group_id, rule_id, level))::INTEGER - 1 AS parameter_id,
       group_id, rule_id, level, applied, unapplied
FROM (SELECT DISTINCT term_id, group_id, pattern FROM em_term) JOIN em_pattern_tag USING (pattern);

SELECT DISTINCT parameter_id, group_id, rule_id, level FROM em_term_tag ORDER BY parameter_id;
