-- The counted tokens, as outcomes. One whose likeliest string no derivation explains drops out here.
CREATE OR REPLACE TEMP TABLE em_token AS
WITH placed AS MATERIALIZED (
    SELECT alignment_run_id, word_id, before, after, setting_id
    FROM word_context JOIN em_setting USING (word_id, context_id)
    WHERE rule_set_id = $rule_set_id
      AND edge_before = if($by_before, before, '') AND edge_after = if($by_after, after, '')
)
SELECT token_id, t.speaker_id, ({group})::BIGINT AS group_id, placed.setting_id, variant_id, outcome_id,
       c.surface_id IS NOT NULL AS corrected
FROM word_token t
JOIN placed USING (alignment_run_id, word_id, before, after)
LEFT JOIN token_correction c USING (token_id)
JOIN em_variant v ON v.setting_id = placed.setting_id AND v.heard_id = coalesce(c.surface_id, t.surface_id)
{group_joins}
WHERE counted;

CREATE OR REPLACE TEMP TABLE em_rivalled AS
SELECT token_id FROM token_candidate WHERE $soft GROUP BY ALL HAVING count(*) > 1;

CREATE OR REPLACE TEMP TABLE em_candidate AS
SELECT token_id, speaker_id, group_id, v.variant_id, v.outcome_id, exp(score)::FLOAT AS likelihood
FROM token_candidate c
JOIN (FROM em_token SEMI JOIN em_rivalled USING (token_id) WHERE NOT corrected) t USING (token_id)
JOIN em_variant v ON v.setting_id = t.setting_id AND v.heard_id = c.surface_id
WHERE $soft;

CREATE OR REPLACE TEMP VIEW em_certain_token AS
FROM em_token WHERE corrected OR token_id NOT IN (FROM em_rivalled);

CREATE OR REPLACE TEMP TABLE em_count AS
SELECT speaker_id, group_id, outcome_id, count(*) AS tokens FROM em_certain_token GROUP BY ALL;
