SELECT context.before, context.after, count(*) AS tokens
FROM word
JOIN word_token USING (word_id)
JOIN word_context USING (word_id, before, after)
SEMI JOIN study USING (rule_set_id)
JOIN context USING (context_id)
WHERE word = $word AND counted
GROUP BY ALL
ORDER BY tokens DESC, 1, 2;
