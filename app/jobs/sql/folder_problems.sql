-- What was left out of the recordings that were stored from these folders.
SELECT problem.path, kind, reason, line
FROM problem
JOIN recording ON scope = 'recording ' || recording_id
JOIN corpus USING (corpus_id)
WHERE list_contains(?, corpus.path)
ORDER BY ALL
