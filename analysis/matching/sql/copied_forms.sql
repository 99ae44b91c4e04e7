-- How closely a source keeps to the dictionary, as a whole and speaker by speaker.
WITH listed AS (
    SELECT DISTINCT word_id, regexp_replace(replace(phones, ' #', ''), '[012]', '', 'g') AS phones
    FROM base_form JOIN source USING (source_id) SEMI JOIN word_token USING (word_id)
    WHERE kind <> 'guessed'
), said AS (
    SELECT speaker_id, word_id, surface_id, count(*) AS tokens
    FROM word_token SEMI JOIN listed USING (word_id)
    WHERE alignment_run_id = $alignment_run_id AND counted
    GROUP BY ALL
), speaker_share AS (
    SELECT sum(tokens) AS tokens, coalesce(sum(tokens) FILTER (listed.word_id IS NOT NULL), 0) AS copied
    FROM said JOIN surface_form USING (surface_id) LEFT JOIN listed USING (word_id, phones)
    GROUP BY speaker_id
), of_frequent_word AS (
    SELECT sum(tokens) AS form_tokens FROM said GROUP BY word_id, surface_id
    QUALIFY sum(form_tokens) OVER (PARTITION BY word_id) >= 10
)
SELECT sum(copied) / sum(tokens) AS copied,
       (SELECT coalesce(sum(form_tokens), 0)::BIGINT FROM of_frequent_word) AS frequent,
       (SELECT count(*) FROM of_frequent_word WHERE form_tokens = 1) AS novel,
       count(*) FILTER (tokens >= 50 AND copied >= 0.97 * tokens) AS copying_speakers,
       count(*) FILTER (tokens >= 50 AND copied < 0.75 * tokens) AS free_speakers
FROM speaker_share;
