SELECT DISTINCT path
FROM corpus JOIN recording USING (corpus_id) JOIN alignment_run USING (alignment_run_id)
WHERE rule_set_id IS NOT NULL AND file_id IS NULL
ORDER BY path;
