-- The sources of the spoken words' base forms.
SELECT name, kind, count(DISTINCT word_id) AS words
FROM source JOIN base_form USING (source_id) SEMI JOIN word_token USING (word_id)
GROUP BY ALL
ORDER BY words DESC, name;
