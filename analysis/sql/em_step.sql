-- Follows posterior.sql. The M step's counts for each parameter, then each group's log likelihood.
, certain AS (
    SELECT group_id, cell, tokens, greatest(prior, 1e-290) AS total
    FROM em_certain JOIN cell_prior USING (cell)
    WHERE $first = 0
), cell AS (
    SELECT cell, sum(per_prior) AS per_prior
    FROM (SELECT cell, per_prior FROM doubtful UNION ALL SELECT cell, tokens / total FROM certain)
    GROUP BY ALL
), share AS (
    SELECT term_id, sum(prior * per_prior) AS tokens FROM prior JOIN cell USING (cell) GROUP BY ALL
)
SELECT true AS is_count, parameter_id::BIGINT AS id, sum(tokens * applied) AS value, sum(tokens * (applied + unapplied)) AS sites
FROM share JOIN em_term_tag USING (term_id)
GROUP BY ALL
UNION ALL
SELECT false, group_id, sum(tokens * ln(total)), sum(tokens)
FROM (SELECT group_id, 1 AS tokens, total FROM token_total UNION ALL SELECT group_id, tokens, total FROM certain)
GROUP BY ALL;
