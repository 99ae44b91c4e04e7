-- The E step, for every group in em_active: share each token among the terms that explain it.
WITH chance AS (
    SELECT term_id, product(p ^ applied * (1 - p) ^ unapplied) AS chance
    FROM em_term_tag JOIN em_rate USING (parameter_id)
    GROUP BY ALL
), prior AS MATERIALIZED (
    SELECT cell, term_id, if($equal_shares, equal_share, weight * coalesce(chance, 1)) AS prior
    FROM em_term SEMI JOIN em_active USING (group_id) LEFT JOIN chance USING (term_id)
), cell_prior AS MATERIALIZED (
    SELECT cell, sum(prior) AS prior FROM prior GROUP BY ALL
), token_total AS MATERIALIZED (
    SELECT token_id, group_id, greatest(sum(likelihood * prior), 1e-290) AS total
    FROM em_doubtful JOIN cell_prior USING (cell)
    WHERE token_id >= $first AND token_id < $end
    GROUP BY ALL
), doubtful AS NOT MATERIALIZED (
    SELECT cell, variant_id, likelihood / total AS per_prior
    FROM em_doubtful JOIN token_total USING (token_id)
    WHERE token_id >= $first AND token_id < $end
)
