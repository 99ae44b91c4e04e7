-- Collapse the study for EM. First the lexicon: what each string that could be heard says about the rules, with
-- everything else about its word forgotten. Then each token's place in it.

CREATE OR REPLACE TEMP TABLE em_word AS
SELECT alignment_run_id, word_id, rule_set_id IS NOT DISTINCT FROM {rule_set_id} AS offered
FROM (SELECT DISTINCT alignment_run_id, word_id FROM word_token WHERE counted) JOIN alignment_run USING (alignment_run_id);

-- The tokens of one setting have the same derivations, and their sites fall in the same levels.
CREATE OR REPLACE TEMP TABLE em_setting AS
SELECT (row_number() OVER (ORDER BY word_id, context_id, alignment_run_id, edge_before, edge_after))::INTEGER - 1 AS setting_id, *
FROM (
    SELECT DISTINCT alignment_run_id, offered, word_id, context_id,
           if({by_before}, before, '') AS edge_before, if({by_after}, after, '') AS edge_after
    FROM word_context JOIN em_word USING (word_id)
    WHERE rule_set_id = {rule_set_id}
);

-- A path is a derivation in a setting.
CREATE OR REPLACE TEMP TABLE em_path AS
SELECT (row_number() OVER ())::INTEGER - 1 AS path_id, setting_id, alignment_run_id, offered, word_id,
       derivation_id, base_form_id, surface_id
FROM em_setting JOIN derivation USING (word_id, context_id)
WHERE rule_set_id = {rule_set_id};

-- A tag with no level is one that the token says nothing of. It counts as an even chance.
-- To learn the weights of base forms, the choice of one is a tag too, of a rule that always applies.
CREATE OR REPLACE TEMP TABLE em_tag AS
SELECT path_id, rule_id, applied, if(u.rule_id IS NULL AND x.rule_id IS NULL, {level}, NULL)::BIGINT AS level
FROM em_path
JOIN tag USING (derivation_id)
LEFT JOIN unobservable u USING (alignment_run_id, rule_id)
LEFT JOIN word_exclusion x USING (word_id, rule_id)
{level_joins}
UNION ALL
SELECT path_id, {form_rule}, true, base_form_id FROM em_path WHERE {by_word};

-- A process has tags too, which are counted but have no probability.
CREATE OR REPLACE TEMP VIEW em_process_tag AS
SELECT path_id, rule_id, applied, ({level})::BIGINT AS level
FROM em_path JOIN process_tags('em_setting') USING (alignment_run_id, derivation_id) {level_joins};

-- The surface forms that a heard string may be. A listener can name one that needed no matching.
CREATE OR REPLACE TEMP TABLE em_match AS
SELECT setting_id, heard_id, surface_id
FROM em_setting JOIN surface_match USING (alignment_run_id, word_id, context_id)
WHERE rule_set_id = {rule_set_id} AND NOT offered
UNION
SELECT setting_id, heard_id, heard_id
FROM em_setting JOIN (SELECT word_id, surface_id AS heard_id FROM correction) USING (word_id)
ANTI JOIN (FROM surface_match WHERE rule_set_id = {rule_set_id}) USING (alignment_run_id, word_id, context_id, heard_id)
WHERE NOT offered;

-- A variant is a string that could be heard in a setting, and its terms are the paths that explain it.
CREATE OR REPLACE TEMP TABLE em_term AS
WITH form AS (
    -- A word's prior is shared among the base forms that have derivations in its context.
    SELECT setting_id, base_form_id, coalesce(weight, 1) / sum(coalesce(weight, 1)) OVER (PARTITION BY setting_id) AS prior
    FROM (SELECT DISTINCT setting_id, base_form_id FROM em_path) LEFT JOIN em_learned USING (base_form_id)
), unseen AS (
    SELECT path_id, count(*) AS tags FROM em_tag WHERE level IS NULL GROUP BY ALL
), secondary AS MATERIALIZED (
    SELECT base_form_id FROM base_form JOIN source USING (source_id) WHERE kind IN ('reduced', 'surface')
), needless AS (
    -- A path from a secondary base form weighs nothing where another base form gives its surface form.
    SELECT DISTINCT own.path_id
    FROM (FROM em_path ANTI JOIN secondary USING (base_form_id))
    JOIN (FROM em_path SEMI JOIN secondary USING (base_form_id)) own USING (setting_id, surface_id)
), explanation AS (
    SELECT surface_id AS heard_id, em_path.* FROM em_path WHERE offered
    UNION ALL
    SELECT heard_id, em_path.* FROM em_path JOIN em_match USING (setting_id, surface_id)
)
SELECT (dense_rank() OVER (ORDER BY setting_id, heard_id))::INTEGER - 1 AS variant_id, setting_id, heard_id, surface_id, path_id,
       if(needless.path_id IS NULL, prior * coalesce(0.5 ^ unseen.tags, 1), 0) AS weight
FROM explanation JOIN form USING (setting_id, base_form_id) LEFT JOIN unseen USING (path_id) LEFT JOIN needless USING (path_id);

-- The counted tokens. A voice is a speaker in a group.
CREATE OR REPLACE TEMP VIEW em_token AS
WITH placed AS (
    SELECT alignment_run_id, word_id, before, after, setting_id
    FROM word_context JOIN em_setting USING (word_id, context_id)
    WHERE rule_set_id = {rule_set_id}
      AND edge_before = if({by_before}, before, '') AND edge_after = if({by_after}, after, '')
)
SELECT token_id, ({group})::BIGINT * {speakers} + t.speaker_id AS voice, placed.setting_id,
       coalesce(c.surface_id, t.surface_id) AS heard_id, c.surface_id IS NOT NULL AS corrected
FROM word_token t
JOIN placed USING (alignment_run_id, word_id, before, after)
LEFT JOIN token_correction c USING (token_id)
{group_joins}
WHERE counted;
