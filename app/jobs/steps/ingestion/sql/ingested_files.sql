SELECT file_id, corpus.path AS root, file.path, stamp, digest, settings
FROM ingested_file file
JOIN corpus USING (corpus_id)
SEMI JOIN recording USING (file_id)
ORDER BY file_id;
