SELECT word, string_agg(phones, chr(10) ORDER BY base_form_id) AS forms
FROM word JOIN base_form USING (word_id)
WHERE source_id IN (SELECT source_id FROM source WHERE NOT fallback)
GROUP BY word;
