SELECT recording_id, recording.name, corpus.path AS folder, ingested_file.path AS file
FROM recording
JOIN corpus USING (corpus_id)
LEFT JOIN ingested_file USING (file_id)
ORDER BY recording_id;
