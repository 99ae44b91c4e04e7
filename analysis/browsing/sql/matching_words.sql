SELECT word, coalesce(tokens, 0) AS tokens
FROM word
SEMI JOIN base_form USING (word_id)
LEFT JOIN (SELECT word_id, count(*) AS tokens FROM word_token GROUP BY ALL) USING (word_id)
WHERE starts_with(word, $typed)
ORDER BY word <> $typed, 2 DESC, word
LIMIT $most;
