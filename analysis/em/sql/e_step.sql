-- Share each doubtful token of one span among its candidates, by prior times likelihood.
INSERT INTO em_sum BY NAME
WITH span AS NOT MATERIALIZED (
    FROM em_doubtful WHERE token_id >= $first AND token_id < $end
), token AS MATERIALIZED (
    SELECT token_id, group_id, sum(likelihood * prior) AS total FROM span JOIN em_cell_prior USING (cell) GROUP BY ALL
)
SELECT cell, sum(likelihood / total) AS per_prior FROM span JOIN token USING (token_id) GROUP BY ALL
UNION ALL BY NAME
SELECT group_id, sum(ln(total)) AS log_likelihood, count(*) AS tokens FROM token GROUP BY ALL;
