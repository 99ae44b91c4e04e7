SELECT recording_id, corpus_id, name, audio, file_id IS NOT NULL, audio_stamp, audio_digest, fingerprint
FROM recording;
