DELETE FROM discovery WHERE rule_set_id = $rule_set_id AND attribute IS NOT DISTINCT FROM $attribute::VARCHAR;

INSERT INTO discovery BY NAME
SELECT *, $rule_set_id AS rule_set_id, $revision AS revision, $now AS found_at FROM found;
