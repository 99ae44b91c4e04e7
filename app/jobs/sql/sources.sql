WITH entered AS (
    SELECT source_id, count(*) AS words, sum(forms)::BIGINT AS base_forms, count(*) FILTER (alone) AS only_here
    FROM (
        SELECT source_id, count(*) AS forms, count(*) OVER (PARTITION BY word_id) = 1 AS alone
        FROM base_form GROUP BY source_id, word_id
    )
    GROUP BY source_id
), excluded AS (
    SELECT source_id, string_agg(name, ' ' ORDER BY position) AS rules
    FROM source_exclusion JOIN rule USING (rule_id) SEMI JOIN study USING (rule_set_id)
    GROUP BY source_id
)
SELECT name AS source, kind, words, base_forms, only_here,
       if(kind IN ('surface', 'guessed'), 'all', coalesce(rules, '')) AS excluded_from
FROM source JOIN entered USING (source_id) LEFT JOIN excluded USING (source_id)
ORDER BY source_id;
