SELECT near.token_id, word, near.start_time, near.end_time
FROM word_token t
JOIN word_token near USING (utterance_id)
JOIN word ON word.word_id = near.word_id
WHERE t.token_id = $token_id AND near.end_time > t.start_time - $reach AND near.start_time < t.end_time + $reach
ORDER BY near.token_id;
