-- Each counted token of a word that has a base form, with the variant that explains it exactly, if one does.
CREATE OR REPLACE TEMP TABLE em_heard AS
WITH token AS (
    SELECT token_id, t.speaker_id, alignment_run_id, coalesce(c.surface_id, t.surface_id) AS heard_id
    FROM word_token t LEFT JOIN token_correction c USING (token_id)
    WHERE counted AND t.word_id IN (SELECT word_id FROM base_form)
), inexact AS (
    SELECT setting_id, heard_id
    FROM em_setting JOIN surface_match USING (alignment_run_id, word_id, context_id)
    WHERE rule_set_id = $rule_set_id AND NOT offered AND distance > 0
), exact AS (
    SELECT token_id, variant_id
    FROM em_token JOIN em_placed USING (key)
    JOIN (SELECT DISTINCT variant_id, setting_id, heard_id FROM em_term) USING (setting_id, heard_id)
    ANTI JOIN inexact USING (setting_id, heard_id)
)
SELECT speaker_id, heard_id, variant_id, count(*) AS tokens FROM token LEFT JOIN exact USING (token_id) GROUP BY ALL;

-- What every rule set falls back on: phones drawn one by one, as often as the study has them, until an end.
CREATE OR REPLACE TEMP TABLE em_fallback AS
WITH spelled AS (
    SELECT heard_id, tokens, unnest(string_split(phones || ' .end', ' ')) AS phone
    FROM (SELECT heard_id, sum(tokens) AS tokens FROM em_heard GROUP BY ALL) JOIN surface_form ON surface_id = heard_id
), frequency AS (
    SELECT phone, sum(tokens) / sum(sum(tokens)) OVER () AS chance FROM spelled GROUP BY phone
)
SELECT heard_id, greatest(product(chance), 1e-290) AS fallback FROM spelled JOIN frequency USING (phone) GROUP BY ALL;

SELECT count(*) AS surface_forms, count(DISTINCT word_id) AS words
FROM (SELECT DISTINCT word_id, surface_id FROM em_path);
