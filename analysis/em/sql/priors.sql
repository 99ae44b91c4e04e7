-- Each term's prior under the rates in em_rate, for the groups in em_active.
CREATE OR REPLACE TEMP TABLE em_prior AS
WITH chance AS (
    SELECT term_id, product(p ^ applied * (1 - p) ^ unapplied) AS chance
    FROM em_term_tag SEMI JOIN em_active USING (group_id) JOIN em_rate USING (parameter_id)
    GROUP BY ALL
)
SELECT cell, term_id, if($equal_shares, equal_share, weight * coalesce(chance, 1)) AS prior
FROM em_term SEMI JOIN em_active USING (group_id) LEFT JOIN chance USING (term_id);

CREATE OR REPLACE TEMP TABLE em_cell_prior AS SELECT cell, greatest(sum(prior), 1e-200) AS prior FROM em_prior GROUP BY ALL;

-- What the E step adds up. For a cell: its tokens over its prior. For a group: its log likelihood and tokens.
CREATE OR REPLACE TEMP TABLE em_sum AS
SELECT cell, tokens / prior AS per_prior, group_id, tokens * ln(prior) AS log_likelihood, tokens
FROM em_certain JOIN em_cell_prior USING (cell);
