DELETE FROM correction c
USING word_token t JOIN utterance u USING (utterance_id)
WHERE t.token_id = $token_id
  AND c.recording_id = u.recording_id AND c.speaker_id = t.speaker_id AND c.word_id = t.word_id
  AND c.moment >= t.start_time AND c.moment < t.end_time;
