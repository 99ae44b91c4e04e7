-- One step of EM (Tajchman, Jurafsky and Fosler, 1995, Figure 6), from the rules' probabilities in em_rate.
-- A variant is a surface form that was heard, and its terms are the derivations that explain it: see collapse.sql.
CREATE OR REPLACE TEMP TABLE em_prior AS
WITH chance AS (
    -- P(derivation | base form) = the product of p for each +RULE and 1 - p for each -RULE.
    SELECT path_id, product(if(applied, p, 1 - p)) AS chance
    FROM em_tag JOIN em_rate USING (rule_id)
    WHERE level IS NOT NULL
    GROUP BY ALL
)
-- P(derivation) = P(base form) P(derivation | base form). The paper's first pass has equal shares instead.
SELECT variant_id, setting_id, surface_id, path_id, if($equal_shares, 1, weight * coalesce(chance, 1)) AS prior
FROM em_term LEFT JOIN chance USING (path_id);

-- P(surface form) = the sum over its derivations.
SELECT variant_id, greatest(sum(prior), 1e-200) AS prior FROM em_prior GROUP BY ALL;

-- By those priors and the sound, each token is shared among its surface forms, which gives em_said.
WITH share AS (
    -- E: a derivation's tokens = its surface form's tokens * P(derivation) / P(surface form).
    SELECT path_id, said.tokens * derivation.prior / said.prior AS tokens
    FROM em_prior derivation JOIN em_said said USING (variant_id)
)
-- M: the next P(RULE) = applied / sites.
SELECT rule_id, sum(tokens * applied::INTEGER) AS applied, sum(tokens) AS sites
FROM share JOIN em_tag USING (path_id)
WHERE level IS NOT NULL
GROUP BY ALL;
