-- As e_step.sql, but keeping each candidate's word.
INSERT INTO em_variant_count
WITH span AS NOT MATERIALIZED (
    SELECT token_id, variant_id, likelihood * prior AS joint
    FROM em_doubtful JOIN em_cell_prior USING (cell)
    WHERE token_id >= $first AND token_id < $end
)
SELECT variant_id, sum(joint / total)
FROM span JOIN (SELECT token_id, sum(joint) AS total FROM span GROUP BY ALL) USING (token_id)
GROUP BY ALL;
