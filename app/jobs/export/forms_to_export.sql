-- The columns of Wanted.forms.
SELECT word_id, word, base_form_id, phones, if(kind = 'surface', NULL, source_id) AS source_id
FROM base_form JOIN source USING (source_id) JOIN word USING (word_id)
WHERE $all OR word IN (SELECT word FROM wanted)
ORDER BY word_id, base_form_id;
