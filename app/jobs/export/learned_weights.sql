SELECT base_form_id, coalesce(weight, 1) AS weight
FROM base_form
JOIN word USING (word_id)
JOIN (SELECT source_id, name AS source FROM source) USING (source_id)
LEFT JOIN learned USING (word, source, phones);
