-- How often each of these words was said in each way, by the latest estimate.
SELECT word, before, after, phones, sum(tokens)
FROM surface_count
SEMI JOIN study USING (rule_set_id)
JOIN word USING (word_id)
JOIN context USING (context_id)
JOIN surface_form USING (surface_id)
WHERE word IN (SELECT unnest($words::VARCHAR[]))
GROUP BY ALL
ORDER BY sum(tokens) DESC, word, before, after, phones;
