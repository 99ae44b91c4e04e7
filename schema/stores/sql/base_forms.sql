SELECT word, list(phones ORDER BY base_form_id) FILTER (kind <> 'surface'),
       list(phones ORDER BY base_form_id) FILTER (kind = 'surface')
FROM word JOIN base_form USING (word_id) JOIN source USING (source_id)
WHERE $all OR word IN (SELECT word FROM wanted)
GROUP BY word;
