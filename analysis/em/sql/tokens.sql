-- The counted tokens, as far as EM needs to tell them apart.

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

CREATE OR REPLACE TEMP VIEW em_placed AS
SELECT hash(alignment_run_id, word_id, before, after) AS key, setting_id
FROM word_context JOIN em_setting USING (word_id, context_id)
WHERE rule_set_id = {rule_set_id}
  AND edge_before = if({by_before}, before, '') AND edge_after = if({by_after}, after, '');

-- A token's key gives its setting, by em_placed. A voice is a speaker in a group.
CREATE OR REPLACE TEMP VIEW em_token AS
SELECT token_id, hash(t.alignment_run_id, t.word_id, t.before, t.after) AS key,
       ({group})::{code} * {speakers} + t.speaker_id AS voice,
       coalesce(c.surface_id, t.surface_id) AS heard_id, c.surface_id IS NOT NULL AS corrected
FROM word_token t
LEFT JOIN token_correction c USING (token_id)
{group_joins}
WHERE counted;
