-- `lead` and `trail` are the phones heard on either side of a token, or NULL at a pause.
WITH candidate AS (
    SELECT token_id, list(phones ORDER BY score DESC, phones)[:$candidates] AS candidates
    FROM token_candidate SEMI JOIN discovery_token USING (token_id) JOIN surface_form USING (surface_id)
    WHERE $audio
    GROUP BY token_id
)
SELECT t.speaker_id, utterance_id, t.alignment_run_id, word_id, word, context_id, before, after, counted,
       surface_form.phones AS heard, settings ->> 'model' AS model, audio, channel, stretch, candidates,
       t.start_time, t.end_time, u.start_time AS utterance_start, u.end_time AS utterance_end,
       if(before = '', NULL, lag(string_split(heard, ' ')[-1]) OVER spoken) AS lead,
       if(after = '', NULL, lead(string_split(heard, ' ')[1]) OVER spoken) AS trail
FROM discovery_token t
JOIN word USING (word_id)
JOIN surface_form USING (surface_id)
JOIN alignment_run USING (alignment_run_id)
JOIN utterance u USING (utterance_id)
JOIN recording USING (recording_id)
LEFT JOIN candidate USING (token_id)
WINDOW spoken AS (PARTITION BY utterance_id ORDER BY token_id)
ORDER BY token_id;
