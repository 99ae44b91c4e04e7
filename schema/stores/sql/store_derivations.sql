INSERT INTO derivation
SELECT $first::BIGINT + number, $rule_set_id, word_id, base_form_id, context_id, surface_id FROM new_derivations;

-- With no join, the tags stay in the order in which their choices were made.
INSERT INTO tag SELECT $first::BIGINT + number, $first_rule + position, place, applied FROM new_tags;
