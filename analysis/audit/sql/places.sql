-- Each place of a word in a context that has a site, with the base forms that have it there.
SELECT word_id, context_id, place, list(DISTINCT base_form_id) AS forms,
       rtrim(string_split(arg_min(phones, base_form_id), ' ')[place + 1], '012') AS phone
FROM audit_form JOIN base_form USING (word_id, base_form_id)
GROUP BY word_id, context_id, place
ORDER BY word_id, context_id, min(base_form_id), place;
