-- The base forms of the words that were said.
SELECT base_form_id, word_id, word, source.name AS source, phones
FROM base_form JOIN word USING (word_id) JOIN source USING (source_id) SEMI JOIN word_token USING (word_id)
ORDER BY base_form_id;
