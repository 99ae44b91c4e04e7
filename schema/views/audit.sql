-- The token that each drawn site is now in: the nearest of its word in its recording, within a second.
CREATE VIEW audit_token AS
SELECT draw_id, position, token_id
FROM audit_site s
JOIN utterance u USING (recording_id)
JOIN word_token t ON t.utterance_id = u.utterance_id AND t.word_id = s.word_id
WHERE abs(t.start_time + t.end_time - s.start_time - s.end_time) / 2 <= 1
QUALIFY row_number() OVER (
    PARTITION BY draw_id, position
    ORDER BY t.speaker_id <> s.speaker_id, abs(t.start_time + t.end_time - s.start_time - s.end_time), token_id
) = 1;

-- One row for each listener's answer in an audit, and for each drawn site that has none.
CREATE VIEW audit_answers AS
SELECT
    token_id,  -- The spoken word's number, as in `sites`. NULL if the word is no longer aligned.
    rule,  -- The name of the rule or the process.
    place,  -- The site's place in the base form, from 0.
    recording.name AS recording,  -- The recording's path below its folder, with no extension.
    speaker.name AS speaker,  -- Who spoke.
    word,  -- The word, in lower case.
    start_time,  -- The word's start when it was drawn, in seconds.
    listener,  -- Who answered. NULL if nobody has.
    answer_in_words(listener, weight, applied) AS answer,  -- `yes`, `no`, `no site` or `unclear`.
    drawn_at,  -- When the sample was drawn, in UTC.
    answered_at  -- When the answer was stored, in UTC.
FROM audit_draw
JOIN audit_site USING (draw_id)
JOIN recording USING (recording_id)
JOIN speaker USING (speaker_id)
JOIN word USING (word_id)
LEFT JOIN audit_token USING (draw_id, position)
LEFT JOIN audit_answer USING (draw_id, position)
ORDER BY drawn_at, draw_id, position, listener;
