-- Number the spellings in new_words that the study has not met.
INSERT INTO word
SELECT (SELECT coalesce(max(word_id), 0) FROM word) + row_number() OVER (ORDER BY word), word
FROM (SELECT DISTINCT word FROM new_words) ANTI JOIN word USING (word);
