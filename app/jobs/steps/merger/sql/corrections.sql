SELECT correction_id, recording_id, speaker.name AS speaker, word, moment, heard.phones AS heard,
       proposed.phones AS proposed, sample, made_at
FROM correction
JOIN speaker USING (speaker_id)
JOIN word USING (word_id)
JOIN surface_form heard USING (surface_id)
JOIN surface_form proposed ON proposed.surface_id = proposed_id;
