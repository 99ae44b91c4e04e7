CREATE OR REPLACE TEMP TABLE wanted_word AS
WITH spoken AS (
    SELECT DISTINCT word_id, before, after FROM word_token WHERE token_id > (SELECT tokens_expanded FROM study)
), needed AS (
    FROM spoken
    UNION SELECT word_id, '', '' FROM spoken
    UNION SELECT word_id, '', '' FROM base_form WHERE $all_words
), stored AS (
    FROM word_context WHERE rule_set_id = $rule_set_id
), missing AS (
    SELECT word_id, list([before, after]) AS edges
    FROM needed ANTI JOIN stored USING (word_id, before, after)
    GROUP BY word_id
), known AS (
    SELECT word_id, list(DISTINCT [context.before, context.after]) AS contexts
    FROM stored SEMI JOIN missing USING (word_id) JOIN context USING (context_id)
    GROUP BY word_id
)
SELECT word_id, word, edges, contexts FROM missing JOIN word USING (word_id) LEFT JOIN known USING (word_id);

SELECT word_id, base_form_id AS ids, phones AS bases, if(kind = 'surface', NULL, source_id) AS sources
FROM base_form JOIN source USING (source_id) SEMI JOIN wanted_word USING (word_id)
ORDER BY base_form_id;
