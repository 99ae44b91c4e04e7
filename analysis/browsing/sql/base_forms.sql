SELECT name AS source, phones AS base, kind, weight
FROM word JOIN base_form_weight USING (word_id) JOIN source USING (source_id)
WHERE word = $word
ORDER BY base_form_id;
