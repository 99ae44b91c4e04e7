SELECT word, word_id, arg_min(phones, base_form_id) AS base
FROM word SEMI JOIN spoken USING (word) LEFT JOIN base_form USING (word_id)
GROUP BY word, word_id;
