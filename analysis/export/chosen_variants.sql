-- Each token of chosen_token with the phones of its most probable variant, and their edges in seconds.
WITH placed AS (
    SELECT token_id, list(phone ORDER BY position) AS phones,
           list(start_time ORDER BY position) AS starts, list(end_time ORDER BY position) AS ends
    FROM phone_token SEMI JOIN chosen_token USING (token_id)
    GROUP BY token_id
), rival AS (
    SELECT token_id, string_split(surface_form.phones, ' ') AS phones, boundaries
    FROM best_variant
    JOIN chosen_token t USING (token_id)
    JOIN surface_form ON surface_form.surface_id = heard_id
    LEFT JOIN (
        SELECT token_id, surface_id AS heard_id, boundaries FROM token_candidate SEMI JOIN chosen_token USING (token_id)
    ) USING (token_id, heard_id)
    WHERE heard_id <> t.surface_id
)
SELECT recording_id, speaker.name, word, t.start_time, t.end_time, if(counted, coalesce(tags, ''), 'uncounted'),
       placed.phones, starts, ends, rival.phones, boundaries
FROM chosen_token t
JOIN utterance USING (utterance_id)
JOIN speaker ON speaker.speaker_id = t.speaker_id
JOIN word USING (word_id)
LEFT JOIN best_variant USING (token_id)
LEFT JOIN placed USING (token_id)
LEFT JOIN rival USING (token_id)
ORDER BY recording_id, speaker.name, t.start_time, token_id;
