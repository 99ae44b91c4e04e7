DELETE FROM audit_answer a USING new_answers n
WHERE a.draw_id = n.draw_id AND a.position = n.position AND a.listener = $listener
  AND (a.weight IS DISTINCT FROM n.weight OR a.applied IS DISTINCT FROM n.applied);
