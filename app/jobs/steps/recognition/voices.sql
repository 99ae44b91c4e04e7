-- Whose speech the study holds, and in which sound files.
SELECT DISTINCT speaker.name, audio
FROM utterance JOIN speaker USING (speaker_id) JOIN recording USING (recording_id);
