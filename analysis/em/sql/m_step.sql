-- Share each cell's tokens among the terms that explain it, then recount. EM's next rate is applied / sites.
WITH share AS (
    SELECT term_id, sum(prior * per_prior) AS tokens
    FROM em_prior JOIN (SELECT cell, sum(per_prior) AS per_prior FROM em_sum GROUP BY ALL) USING (cell)
    GROUP BY ALL
)
SELECT parameter_id, sum(tokens * applied) AS applied, sum(tokens * (applied + unapplied)) AS sites
FROM share JOIN em_term_tag USING (term_id)
GROUP BY ALL;
