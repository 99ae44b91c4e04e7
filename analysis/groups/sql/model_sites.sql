-- The sites that a regression is fitted to. Past $most tokens it takes a fixed sample, alike from each speaker.
CREATE OR REPLACE TEMP TABLE chosen_token AS
WITH kept AS NOT MATERIALIZED (
    SELECT t.*, {group}::BIGINT AS code FROM word_token t {group_joins} WHERE counted
), share AS (
    SELECT speaker_id, if(sum(count(*)) OVER () <= $most, 1, $most / count(*) OVER () / count(*)) AS share
    FROM kept GROUP BY speaker_id
)
SELECT kept.* FROM kept JOIN share USING (speaker_id) WHERE hash(token_id) % 1000000 < share * 1000000;

SELECT rule, probability, weight, speaker_id, t.utterance_id, word_id, phone_before, phone_after, code
FROM token_sites('chosen_token', processes := {processes}) JOIN chosen_token t USING (token_id)
WHERE weight >= 0.02
ORDER BY token_id, place, rule;
