SELECT list(DISTINCT phone)
FROM (
    SELECT unnest(string_split(phones, ' ')) AS phone
    FROM surface_form SEMI JOIN (FROM word_token WHERE alignment_run_id = ?) USING (surface_id)
)
