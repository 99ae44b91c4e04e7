INSERT INTO audit_answer
SELECT draw_id, position, $listener, weight, applied, $now
FROM new_answers
SEMI JOIN audit_site USING (draw_id, position)
ANTI JOIN (FROM audit_answer WHERE listener = $listener) USING (draw_id, position)
RETURNING position;
