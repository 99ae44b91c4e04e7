-- The probability of each pattern and each outcome, under the rates in rule_rate.
CREATE OR REPLACE TEMP TABLE em_chance AS
SELECT pattern, derivation_probability(p, applied, unapplied) AS chance
FROM em_pattern_tag LEFT JOIN rule_rate USING (rule_id)
GROUP BY ALL;

CREATE OR REPLACE TEMP VIEW em_outcome_prior AS
SELECT outcome_id, greatest(sum(weight * coalesce(chance, 1)), 1e-200) AS prior
FROM em_outcome LEFT JOIN em_chance USING (pattern)
GROUP BY ALL;
