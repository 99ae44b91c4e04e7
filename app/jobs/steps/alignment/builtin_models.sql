-- Which versions of the built-in models aligned each corpus.
SELECT settings ->> 'model' AS model, settings ->> 'digest' AS digest, corpus.path, count(*) AS recordings
FROM alignment_run JOIN recording USING (alignment_run_id) JOIN corpus USING (corpus_id)
WHERE rule_set_id IS NOT NULL AND list_contains($names, settings ->> 'model') AND (settings ->> 'digest') IS NOT NULL
GROUP BY ALL
ORDER BY ALL;
