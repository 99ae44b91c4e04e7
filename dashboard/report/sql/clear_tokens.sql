-- For each process, a clear token in which it happened and one in which it did not, from a fixed sample of the speech.
CREATE OR REPLACE TEMP TABLE chosen_token AS
SELECT t.* FROM word_token t {group_joins}
SEMI JOIN (FROM utterance JOIN recording USING (recording_id) WHERE audio IS NOT NULL) USING (utterance_id)
WHERE counted ORDER BY hash(token_id) LIMIT $most;

SELECT rule AS process, probability > 0.5 AS happened, word, surface_form.phones AS heard, audio, channel, t.start_time, t.end_time
FROM token_sites('chosen_token', processes := true)
JOIN chosen_token t USING (token_id)
JOIN surface_form USING (surface_id)
JOIN utterance u ON u.utterance_id = t.utterance_id
JOIN recording USING (recording_id)
WHERE weight > 0.9 AND abs(probability - 0.5) > 0.3
-- A word with one such place leaves no doubt what to listen for.
QUALIFY count(*) OVER (PARTITION BY token_id, rule) = 1
ORDER BY round(abs(probability - 0.5), 1) DESC, hash(token_id);
