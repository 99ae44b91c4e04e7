SELECT word, list(phones ORDER BY base_form_id) FILTER (kind <> 'surface'),
       list(phones ORDER BY base_form_id) FILTER (kind = 'surface')
FROM (FROM word WHERE $all UNION ALL FROM word SEMI JOIN wanted USING (word) WHERE NOT $all)
JOIN base_form USING (word_id) JOIN source USING (source_id)
GROUP BY word;
