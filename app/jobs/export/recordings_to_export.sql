-- With several corpora, each gets a folder; two of one name are told apart by their numbers.
WITH folder AS (
    SELECT corpus_id, CASE
        WHEN count(*) OVER () = 1 THEN ''
        WHEN count(*) OVER (PARTITION BY lower(name)) = 1 THEN name || '/'
        ELSE name || '-' || corpus_id || '/'
    END AS folder
    FROM corpus SEMI JOIN recording USING (corpus_id)
)
SELECT recording_id, folder || name AS name, duration,
       (sum(sum(tokens)) OVER (ORDER BY recording_id) // $tokens_at_once)::BIGINT AS part
FROM recording JOIN folder USING (corpus_id) JOIN utterance USING (recording_id)
GROUP BY recording_id, folder, name, duration
HAVING sum(tokens) > 0
ORDER BY recording_id;
