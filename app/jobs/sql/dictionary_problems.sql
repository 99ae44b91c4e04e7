SELECT path, kind, reason, line
FROM problem
WHERE scope IN (SELECT 'dictionary ' || unnest($sources::VARCHAR[]))
ORDER BY path, line;
