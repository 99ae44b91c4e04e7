DELETE FROM unobservable
WHERE alignment_run_id = $alignment_run_id AND rule_id IN (SELECT rule_id FROM rule WHERE rule_set_id = $rule_set_id);

INSERT INTO unobservable
SELECT $alignment_run_id, rule_id, reason FROM reasons JOIN rule USING (name) WHERE rule_set_id = $rule_set_id;

DELETE FROM matched_run WHERE rule_set_id = $rule_set_id AND alignment_run_id = $alignment_run_id;

INSERT INTO matched_run SELECT $rule_set_id, $alignment_run_id, revision, $unwritten, $caution FROM study;
