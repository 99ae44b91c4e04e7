INSERT INTO correction BY NAME
SELECT (SELECT coalesce(max(correction_id), 0) FROM correction) + row_number() OVER (ORDER BY token_id) AS correction_id,
       recording_id, t.speaker_id, word_id, (t.start_time + t.end_time) / 2 AS moment, heard.surface_id,
       coalesce(earlier.proposed_id, proposed.surface_id) AS proposed_id, $sample AS sample, $now AS made_at
FROM verdicts v
JOIN word_token t USING (token_id)
JOIN utterance USING (utterance_id)
JOIN surface_form heard ON heard.phones = v.heard
JOIN surface_form proposed ON proposed.phones = v.proposed
LEFT JOIN token_correction earlier USING (token_id)
WHERE earlier.surface_id IS DISTINCT FROM heard.surface_id;
