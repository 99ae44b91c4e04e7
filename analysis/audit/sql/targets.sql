-- The rules and processes in use. A process of one rule has that rule for a `twin`, and the rule has the process.
WITH target AS (
    SELECT t.rule_id, t.position, t.name, t.title, t.rules,
           concat_ws(' at ', string_agg(notation, '; ' ORDER BY r.position), nullif(array_to_string(phones, ' '), '')) AS definition
    FROM rule_or_process t
    SEMI JOIN study USING (rule_set_id)
    JOIN rule r ON list_contains(t.rules, r.rule_id)
    LEFT JOIN process p ON p.rule_id = t.rule_id
    GROUP BY t.rule_id, t.position, t.name, t.title, t.rules, phones
)
SELECT rule_id, name, title, definition,
       (SELECT max(o.rule_id) FROM target o WHERE o.rules = t.rules AND (o.rule_id < 0) <> (t.rule_id < 0)) AS twin,
       coalesce((
           SELECT list(draw_id) FROM audit_draw d
           WHERE d.rule = t.name AND d.is_process = (t.rule_id < 0) AND d.definition = t.definition
       ), []) AS draws
FROM target t
ORDER BY rule_id < 0, position;
