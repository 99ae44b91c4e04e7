SELECT view_name AS view, v.comment AS summary, column_name AS column, lower(data_type) AS type,
       coalesce(c.comment, 'From the speaker sheet.') AS meaning
FROM duckdb_views() v
JOIN duckdb_columns() c ON c.table_oid = v.view_oid
WHERE NOT v.internal AND NOT v.temporary
QUALIFY count(c.comment) OVER (PARTITION BY view_name) > 0
ORDER BY view_name, column_index;
