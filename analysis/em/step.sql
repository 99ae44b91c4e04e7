-- One step of EM, for every group in em_active at once (Tajchman, Jurafsky and Fosler, 1995, Figure 6).
-- A cell is something heard, and its terms are the derivations that explain it: see sql/cells.sql.
WITH chance AS (
    -- P(derivation | base form) = the product of p for each +RULE and 1 - p for each -RULE.
    SELECT term_id, derivation_probability(p, applied, unapplied) AS chance
    FROM em_term_tag SEMI JOIN em_active USING (group_id) JOIN em_rate USING (parameter_id)
    GROUP BY ALL
), prior AS MATERIALIZED (
    -- P(derivation) = P(base form) P(derivation | base form). The paper's first pass has equal shares instead.
    SELECT cell, term_id, if($equal_shares, equal_share, weight * coalesce(chance, 1)) AS prior
    FROM em_term SEMI JOIN em_active USING (group_id) LEFT JOIN chance USING (term_id)
), cell_prior AS MATERIALIZED (
    -- P(surface form) = the sum over its derivations.
    SELECT cell, greatest(sum(prior), 1e-200) AS prior FROM prior GROUP BY ALL
), token AS MATERIALIZED (
    -- P(sound) = the sum over a token's candidates of P(sound | surface form) P(surface form).
    SELECT token_id, any_value(group_id) AS group_id, any_value(tokens) AS tokens, sum(likelihood * prior) AS total
    FROM em_evidence JOIN cell_prior USING (cell)
    GROUP BY token_id
), share AS (
    -- E: a derivation's tokens = the sum over tokens of P(derivation) P(sound | surface form) / P(sound).
    SELECT term_id, sum(prior * per_prior) AS tokens
    FROM prior JOIN (
        SELECT cell, sum(likelihood * per_sound) AS per_prior
        FROM em_evidence JOIN (SELECT token_id, tokens / total AS per_sound FROM token) USING (token_id)
        GROUP BY ALL
    ) USING (cell)
    GROUP BY ALL
)
-- M: the next P(RULE) = applied / sites.
SELECT true AS is_parameter, parameter_id AS id,
       sum(tokens * applied) AS applied, sum(tokens * (applied + unapplied)) AS sites, 0 AS log_likelihood, 0 AS tokens
FROM share JOIN em_term_tag USING (term_id)
GROUP BY ALL
UNION ALL
SELECT false, group_id, 0, 0, sum(tokens * ln(total)), sum(tokens) FROM token GROUP BY ALL;
