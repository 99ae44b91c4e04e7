-- The drawn sites as a listener gets them, with what it takes to play them. Nothing here is the model's answer.
SELECT sheet_token_id AS token_id, rule, place, recording.name AS recording, speaker.name AS speaker, word,
       s.start_time, s.end_time, question, draw_id, position, is_process, audio, duration,
       t.token_id AS current_token_id, t.start_time AS current_start, t.end_time AS current_end, channel
FROM audit_draw
JOIN audit_site s USING (draw_id)
JOIN recording USING (recording_id)
JOIN speaker USING (speaker_id)
JOIN word USING (word_id)
LEFT JOIN audit_token a USING (draw_id, position)
LEFT JOIN word_token t ON t.token_id = a.token_id
LEFT JOIN utterance USING (utterance_id)
WHERE $draws IS NULL OR list_contains($draws::BIGINT[], draw_id)
ORDER BY drawn_at, draw_id, position;
