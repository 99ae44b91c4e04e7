CREATE OR REPLACE TEMP TABLE discovery_stretch AS
SELECT speaker_id, utterance_id, floor(start_time / $seconds) AS stretch, count(*) FILTER (counted) AS tokens
FROM word_token
SEMI JOIN (FROM alignment_run WHERE (rule_set_id IS NOT NULL) = $audio) USING (alignment_run_id)
GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE discovery_token AS
WITH shuffled AS (
    SELECT *, hash(utterance_id, stretch) AS luck FROM discovery_stretch
), in_turn AS (
    SELECT *, sum(tokens) OVER (PARTITION BY speaker_id ORDER BY luck) - tokens AS turn FROM shuffled
), taken AS (
    FROM in_turn QUALIFY sum(tokens) OVER (ORDER BY turn, luck) - tokens < $most
)
SELECT t.*, stretch, context_id
FROM word_token t
JOIN taken ON taken.utterance_id = t.utterance_id AND stretch = floor(start_time / $seconds)
LEFT JOIN (FROM word_context SEMI JOIN study USING (rule_set_id)) USING (word_id, before, after);
