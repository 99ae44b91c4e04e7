WITH derived AS (
    SELECT source_id, count(DISTINCT d.word_id) AS expanded_words,
           count(DISTINCT d.word_id::BIGINT << 32 | surface_id) AS surface_forms, count(*) AS derivations
    FROM derivation d SEMI JOIN study USING (rule_set_id)
    JOIN context USING (context_id) JOIN base_form USING (base_form_id)
    WHERE before = '' AND after = ''
    GROUP BY source_id
), entered AS (
    SELECT source_id, count(DISTINCT word_id) AS words, count(*) AS base_forms FROM base_form GROUP BY source_id
)
SELECT name AS source, words, base_forms, coalesce(COLUMNS(['expanded_words', 'surface_forms', 'derivations']), 0)
FROM source JOIN entered USING (source_id) LEFT JOIN derived USING (source_id)
ORDER BY source_id;
