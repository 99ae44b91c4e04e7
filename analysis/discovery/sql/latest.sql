SELECT discovery.* EXCLUDE (rule_set_id, revision, position), discovery.revision = study.revision AS is_current
FROM discovery JOIN study USING (rule_set_id)
ORDER BY attribute NULLS FIRST, position;
