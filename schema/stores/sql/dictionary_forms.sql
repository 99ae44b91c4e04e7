SELECT word, base_form_id, phones
FROM word JOIN base_form USING (word_id)
WHERE source_id IN (SELECT source_id FROM source WHERE NOT fallback);
