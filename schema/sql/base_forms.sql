SELECT word, list(phones ORDER BY base_form_id)
FROM word JOIN base_form USING (word_id)
WHERE $all OR word IN (SELECT word FROM wanted)
GROUP BY word;
