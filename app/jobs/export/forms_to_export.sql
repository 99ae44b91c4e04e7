-- The columns of derivation_store.Wanted: each word between pauses, whether or not it is stored so.
SELECT word_id, word, list(base_form_id ORDER BY base_form_id) AS ids, list(phones ORDER BY base_form_id) AS bases,
       list(if(kind = 'surface', NULL, source_id) ORDER BY base_form_id) AS sources,
       [['', '']] AS edges, NULL::VARCHAR[][] AS contexts
FROM base_form JOIN source USING (source_id) JOIN word USING (word_id)
WHERE $all OR word IN (SELECT word FROM wanted)
GROUP BY word_id, word
ORDER BY word_id;
