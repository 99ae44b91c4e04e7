-- The words within $reach seconds of each of these tokens.
SELECT t.token_id, near.start_time, near.end_time, word
FROM word_token t
JOIN word_token near USING (utterance_id)
JOIN word ON word.word_id = near.word_id
WHERE t.token_id IN (SELECT unnest($tokens::BIGINT[]))
  AND near.end_time > t.start_time - $reach AND near.start_time < t.end_time + $reach
ORDER BY t.token_id, near.token_id;
