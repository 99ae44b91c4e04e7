SELECT word, phones
FROM word JOIN base_form USING (word_id)
WHERE source_id IN (SELECT source_id FROM source WHERE NOT fallback)
ORDER BY word_id, base_form_id;
