CREATE OR REPLACE TEMP TABLE wanted_edge AS
WITH spoken AS (
    SELECT DISTINCT word_id, before, after FROM word_token WHERE token_id > (SELECT tokens_expanded FROM study)
), alone AS (
    SELECT word_id FROM spoken UNION SELECT word_id FROM base_form WHERE $all_words
)
FROM (FROM spoken WHERE before <> '' OR after <> '' UNION ALL SELECT word_id, '', '' FROM alone)
SEMI JOIN base_form USING (word_id)
ANTI JOIN (FROM word_context WHERE rule_set_id = $rule_set_id) USING (word_id, before, after);

SELECT word_id, word, base_form_id, phones, if(kind = 'surface', NULL, source_id) AS source_id
FROM base_form JOIN source USING (source_id) JOIN word USING (word_id) SEMI JOIN wanted_edge USING (word_id);
