INSERT INTO correction
SELECT (SELECT coalesce(max(correction_id), 0) FROM correction) + row_number() OVER (ORDER BY made_at, correction_id),
       recording_id, speaker_id, word_id, moment, heard.surface_id, proposed.surface_id, sample, made_at
FROM their_corrections c
JOIN speaker ON speaker.name = c.speaker
JOIN word USING (word)
JOIN surface_form heard ON heard.phones = c.heard
JOIN surface_form proposed ON proposed.phones = c.proposed
ANTI JOIN correction USING (recording_id, word_id, moment, made_at);
