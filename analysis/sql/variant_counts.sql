-- Follows posterior.sql. How many tokens each variant accounts for.
SELECT variant_id, sum(per_prior * prior) AS tokens FROM doubtful JOIN cell_prior USING (cell) GROUP BY ALL
UNION ALL
SELECT variant_id, count(*) FROM em_certain_token WHERE $first = 0 GROUP BY ALL;
