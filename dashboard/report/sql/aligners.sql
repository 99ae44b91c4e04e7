-- Our models and other tools, with the recordings that each aligned.
SELECT model, rule_set_id IS NOT NULL AS ours, left(settings ->> 'digest', 12) AS digest, version, count(*) AS recordings
FROM alignment_run JOIN recording USING (alignment_run_id) SEMI JOIN utterance USING (recording_id)
GROUP BY ALL
ORDER BY recordings DESC, model;
