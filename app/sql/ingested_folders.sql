SELECT path, options FROM ingested_folder JOIN corpus USING (corpus_id)
WHERE options <> '{}' OR corpus_id IN (SELECT corpus_id FROM ingested_file);
