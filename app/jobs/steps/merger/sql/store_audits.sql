CREATE OR REPLACE TEMP TABLE same_speaker AS
SELECT theirs.speaker_id, speaker.speaker_id AS our_speaker FROM their_speaker theirs JOIN speaker USING (name);

INSERT INTO audit_draw FROM their_draw ANTI JOIN audit_draw USING (draw_id);

INSERT INTO audit_context FROM their_context ANTI JOIN audit_context USING (draw_id);

INSERT INTO audit_stretch
FROM (
    SELECT draw_id, ours AS recording_id, our_speaker, start_time, end_time, stratum
    FROM their_stretch JOIN renumbered USING (recording_id) LEFT JOIN same_speaker USING (speaker_id)
) ANTI JOIN audit_stretch USING (draw_id, recording_id);

INSERT INTO audit_site
SELECT draw_id, position, sheet_token_id, ours, our_speaker, word.word_id, place, start_time, end_time, question
FROM their_site
JOIN renumbered USING (recording_id)
JOIN same_speaker USING (speaker_id)
JOIN their_word USING (word_id)
JOIN word USING (word)
ANTI JOIN audit_site USING (draw_id, position);

DELETE FROM audit_answer a USING their_answer t
WHERE a.draw_id = t.draw_id AND a.position = t.position AND a.listener = t.listener AND a.answered_at < t.answered_at;

INSERT INTO audit_answer
FROM their_answer SEMI JOIN audit_site USING (draw_id, position) ANTI JOIN audit_answer USING (draw_id, position, listener)
RETURNING position;
