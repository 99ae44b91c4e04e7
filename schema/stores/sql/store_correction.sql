INSERT INTO correction BY NAME
SELECT (SELECT coalesce(max(correction_id), 0) + 1 FROM correction) AS correction_id,
       recording_id, t.speaker_id, word_id, (t.start_time + t.end_time) / 2 AS moment,
       (SELECT surface_id FROM surface_form WHERE phones = $heard) AS surface_id,
       coalesce(earlier.proposed_id, (SELECT surface_id FROM surface_form WHERE phones = $proposed)) AS proposed_id,
       if(earlier.sample = 'random', 'random', $sample) AS sample, $now AS made_at
FROM word_token t
JOIN utterance USING (utterance_id)
LEFT JOIN token_correction earlier USING (token_id)
WHERE token_id = $token_id;
