-- Collapse the study for EM. First the lexicon: what each string that could be heard says about the rules, with
-- everything else about its word forgotten. Then each token's place among these outcomes.

CREATE OR REPLACE TEMP TABLE em_word AS
SELECT alignment_run_id, word_id, rule_set_id IS NOT DISTINCT FROM $rule_set_id AS offered
FROM (SELECT DISTINCT alignment_run_id, word_id FROM word_token WHERE counted) JOIN alignment_run USING (alignment_run_id);

-- The tokens of one setting have the same derivations, and their sites fall in the same levels.
CREATE OR REPLACE TEMP TABLE em_setting AS
SELECT (row_number() OVER ())::INTEGER AS setting_id, *
FROM (
    SELECT DISTINCT alignment_run_id, offered, word_id, context_id,
           if($by_before, before, '') AS edge_before, if($by_after, after, '') AS edge_after
    FROM word_context JOIN em_word USING (word_id)
    WHERE rule_set_id = $rule_set_id
);

CREATE OR REPLACE TEMP TABLE em_derivation AS
SELECT setting_id, alignment_run_id, word_id, derivation_id, base_form_id, surface_id
FROM em_setting JOIN derivation USING (word_id, context_id)
WHERE rule_set_id = $rule_set_id;

CREATE OR REPLACE TEMP TABLE em_process_tag AS
SELECT setting_id, derivation_id, rule_id, applied, ({level})::BIGINT AS level
FROM em_derivation JOIN process_tags('em_setting') USING (alignment_run_id, derivation_id) {level_joins}
WHERE {processes};

-- A tag with no level is one that the token says nothing of. It counts as an even chance.
-- To learn the weights of base forms, the choice of one is a tag too, of a rule that always applies.
-- A process has tags too, which are counted but have no probability.
CREATE OR REPLACE TEMP VIEW em_tag AS
SELECT setting_id, derivation_id, rule_id, applied,
       if(u.rule_id IS NULL AND x.rule_id IS NULL, {level}, NULL)::BIGINT AS level
FROM em_derivation
JOIN tag USING (derivation_id)
LEFT JOIN unobservable u USING (alignment_run_id, rule_id)
LEFT JOIN word_exclusion x USING (word_id, rule_id)
{level_joins}
UNION ALL
SELECT setting_id, derivation_id, {form_rule}, true, base_form_id FROM em_derivation WHERE {by_word}
UNION ALL
FROM em_process_tag;

-- Derivations with the same numbers of +RULE and -RULE for each rule are one pattern.
-- One from a secondary base form is discounted to nothing where another base form gives its surface form.
CREATE OR REPLACE TEMP TABLE em_derivation_pattern AS
WITH tagged AS (
    SELECT setting_id, derivation_id, count(*) - count(level) AS unseen,
           sum(hash(hash(rule_id, level, applied))) FILTER (level IS NOT NULL) AS pattern
    FROM em_tag GROUP BY ALL
), secondary AS MATERIALIZED (
    SELECT base_form_id FROM base_form JOIN source USING (source_id) WHERE kind IN ('reduced', 'surface')
), needless AS (
    SELECT setting_id, derivation_id
    FROM em_derivation SEMI JOIN secondary USING (base_form_id)
    SEMI JOIN (FROM em_derivation ANTI JOIN secondary USING (base_form_id)) USING (setting_id, surface_id)
)
SELECT setting_id, derivation_id, base_form_id, surface_id, hash(coalesce(pattern, 0)) AS pattern,
       if(needless.derivation_id IS NULL, 0.5 ^ coalesce(unseen, 0), 0) AS discount
FROM em_derivation LEFT JOIN tagged USING (setting_id, derivation_id) LEFT JOIN needless USING (setting_id, derivation_id);

CREATE OR REPLACE TEMP TABLE em_pattern_count AS
SELECT pattern, rule_id, level, count_if(applied)::INTEGER AS applied, count_if(NOT applied)::INTEGER AS unapplied
FROM (SELECT DISTINCT ON (pattern) pattern, setting_id, derivation_id FROM em_derivation_pattern)
JOIN em_tag USING (setting_id, derivation_id)
WHERE level IS NOT NULL
GROUP BY ALL;

CREATE OR REPLACE TEMP VIEW em_pattern_tag AS FROM em_pattern_count WHERE rule_id > 0 OR NOT {processes};

-- The surface forms that a heard string may be. A listener can name one that needed no matching.
CREATE OR REPLACE TEMP TABLE em_match AS
SELECT setting_id, heard_id, surface_id
FROM em_setting JOIN surface_match USING (alignment_run_id, word_id, context_id)
WHERE rule_set_id = $rule_set_id AND NOT offered
UNION
SELECT setting_id, heard_id, heard_id
FROM em_setting JOIN (SELECT word_id, surface_id AS heard_id FROM correction) USING (word_id)
ANTI JOIN (FROM surface_match WHERE rule_set_id = $rule_set_id) USING (alignment_run_id, word_id, context_id, heard_id)
WHERE NOT offered;

CREATE OR REPLACE TEMP VIEW em_explanation AS
SELECT surface_id AS heard_id, p.* FROM em_derivation_pattern p SEMI JOIN (FROM em_setting WHERE offered) USING (setting_id)
UNION ALL
SELECT heard_id, p.* FROM em_derivation_pattern p JOIN em_match USING (setting_id, surface_id);

-- A word's prior is shared among the base forms that have derivations in its context.
CREATE OR REPLACE TEMP TABLE em_variant_pattern AS
WITH form AS (
    SELECT setting_id, base_form_id, coalesce(weight, 1) / sum(coalesce(weight, 1)) OVER (PARTITION BY setting_id) AS prior
    FROM (SELECT DISTINCT setting_id, base_form_id FROM em_derivation_pattern) LEFT JOIN em_learned USING (base_form_id)
)
SELECT setting_id, heard_id, pattern, sum(prior * discount) AS weight, count(*) AS derivations
FROM em_explanation JOIN form USING (setting_id, base_form_id)
GROUP BY ALL;

-- Variants that have the same patterns with the same weights are one outcome, whatever their words.
CREATE OR REPLACE TEMP TABLE em_variant AS
SELECT (row_number() OVER ())::INTEGER AS variant_id, setting_id, heard_id,
       (dense_rank() OVER (ORDER BY signature))::INTEGER - 1 AS outcome_id
FROM (
    SELECT setting_id, heard_id, hash(sum(hash(hash(pattern, weight, derivations)))) AS signature
    FROM em_variant_pattern GROUP BY ALL
);

CREATE OR REPLACE TEMP TABLE em_outcome AS
SELECT outcome_id, pattern, weight, derivations / sum(derivations) OVER (PARTITION BY outcome_id) AS equal_share
FROM em_variant_pattern
JOIN (SELECT DISTINCT ON (outcome_id) outcome_id, setting_id, heard_id FROM em_variant) USING (setting_id, heard_id);

-- The counted tokens, as variants. One whose likeliest string no derivation explains drops out here.
CREATE OR REPLACE TEMP TABLE em_token AS
WITH placed AS MATERIALIZED (
    SELECT alignment_run_id, word_id, before, after, setting_id
    FROM word_context JOIN em_setting USING (word_id, context_id)
    WHERE rule_set_id = $rule_set_id
      AND edge_before = if($by_before, before, '') AND edge_after = if($by_after, after, '')
)
SELECT token_id, t.speaker_id, ({group})::BIGINT AS group_id, placed.setting_id, variant_id,
       c.surface_id IS NOT NULL AS corrected
FROM word_token t
JOIN placed USING (alignment_run_id, word_id, before, after)
LEFT JOIN token_correction c USING (token_id)
JOIN em_variant v ON v.setting_id = placed.setting_id AND v.heard_id = coalesce(c.surface_id, t.surface_id)
{group_joins}
WHERE counted;
