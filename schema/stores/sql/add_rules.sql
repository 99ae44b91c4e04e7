INSERT INTO rule
SELECT (SELECT coalesce(max(rule_id), 0) FROM rule) + 1 + position, $rule_set_id, position, name, title, notation,
       obligatory, validated, regexp_extract_all(outputs, '\S+')
FROM (SELECT unnest($rules, recursive := true));
