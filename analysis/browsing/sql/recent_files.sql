WITH recent AS (
    FROM recording ORDER BY stored_at DESC, name LIMIT $most
), spoken AS (
    SELECT recording_id, sum(tokens)::BIGINT AS tokens FROM utterance SEMI JOIN recent USING (recording_id) GROUP BY ALL
)
SELECT stored_at, corpus.name AS corpus, recent.name AS recording, model AS source, coalesce(tokens, 0) AS tokens,
       round(duration, 1) AS seconds, coalesce(ingested_file.path, audio) AS file
FROM recent
JOIN corpus USING (corpus_id)
JOIN alignment_run USING (alignment_run_id)
LEFT JOIN spoken USING (recording_id)
LEFT JOIN ingested_file USING (file_id)
ORDER BY stored_at DESC, recording;
