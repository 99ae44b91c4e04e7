SELECT recording_id, corpus_id, name, audio, file_id IS NOT NULL, audio_stamp, audio_digest, fingerprint,
       recording_id IN (SELECT recording_id FROM utterance) AS aligned
FROM recording;
