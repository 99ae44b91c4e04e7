-- The sites of these draws, the earliest first. `token_id` is NULL if the word is no longer aligned.
SELECT draw_id, position, token_id, place
FROM audit_draw JOIN audit_site USING (draw_id) LEFT JOIN audit_token USING (draw_id, position)
WHERE list_contains($draws, draw_id)
ORDER BY drawn_at, draw_id, position;
