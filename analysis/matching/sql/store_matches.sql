DELETE FROM surface_match WHERE $anew AND rule_set_id = $rule_set_id AND alignment_run_id = $alignment_run_id;

INSERT INTO surface_match BY NAME
SELECT $rule_set_id AS rule_set_id, $alignment_run_id AS alignment_run_id, * FROM new_matches;
