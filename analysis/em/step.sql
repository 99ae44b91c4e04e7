-- One step of EM, for every group in em_active at once (Tajchman, Jurafsky and Fosler, 1995, Figure 6).
-- A cell is a surface form that was heard, and its terms are the derivations that explain it: see cells.py.
CREATE OR REPLACE TEMP TABLE em_prior AS
WITH chance AS (
    -- P(derivation | base form) = the product of p for each +RULE and 1 - p for each -RULE.
    SELECT term_id, derivation_probability(p, applied, unapplied) AS chance
    FROM em_term_tag SEMI JOIN em_active USING (group_id) JOIN em_rate USING (parameter_id)
    GROUP BY ALL
)
-- P(derivation) = P(base form) P(derivation | base form). The paper's first pass has equal shares instead.
SELECT cell, term_id, if($equal_shares, equal_share, weight * coalesce(chance, 1)) AS prior
FROM em_term SEMI JOIN em_active USING (group_id) LEFT JOIN chance USING (term_id);

-- P(surface form) = the sum over its derivations.
SELECT cell, greatest(sum(prior), 1e-200) AS prior FROM em_prior GROUP BY ALL;

-- By those priors and the sound, tokens.py shares each token among its surface forms, which gives em_said.
WITH share AS (
    -- E: a derivation's tokens = its surface form's tokens * P(derivation) / P(surface form).
    SELECT term_id, said.tokens * derivation.prior / said.prior AS tokens
    FROM em_prior derivation JOIN em_said said USING (cell)
)
-- M: the next P(RULE) = applied / sites.
SELECT parameter_id, sum(tokens * applied) AS applied, sum(tokens * (applied + unapplied)) AS sites
FROM (SELECT term_id, sum(tokens) AS tokens FROM share GROUP BY ALL) JOIN em_term_tag USING (term_id)
GROUP BY ALL;
