-- The ways of aligning, other than over this rule set, that have not been matched since the study changed.
WITH offered AS (
    SELECT alignment_run_id, list(DISTINCT rule) AS rules
    FROM (SELECT file_id, unnest(offered) AS rule FROM ingested_file) JOIN recording USING (file_id)
    WHERE rule <> ''
    GROUP BY ALL
)
SELECT alignment_run_id, run.rule_set_id, coalesce(settings ->> 'style', '') AS style, offered.rules, unwritten
FROM alignment_run run
SEMI JOIN recording USING (alignment_run_id)
LEFT JOIN offered USING (alignment_run_id)
LEFT JOIN (FROM matched_run WHERE rule_set_id = $rule_set_id) matched USING (alignment_run_id)
WHERE run.rule_set_id IS DISTINCT FROM $rule_set_id AND matched.revision IS DISTINCT FROM (SELECT revision FROM study)
ORDER BY alignment_run_id;
