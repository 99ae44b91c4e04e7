SELECT min(path) FROM corpus JOIN recording USING (corpus_id) WHERE corpus.name <> ?;
