SELECT DISTINCT word_id, context.before AS context_before, context.after AS context_after
FROM word_context SEMI JOIN wanted_edge USING (word_id) JOIN context USING (context_id)
WHERE rule_set_id = $rule_set_id;
