-- Number the names in new_speakers that the study has not met.
INSERT INTO speaker
SELECT (SELECT coalesce(max(speaker_id), 0) FROM speaker) + row_number() OVER (ORDER BY name), name
FROM (SELECT DISTINCT name FROM new_speakers) ANTI JOIN speaker USING (name);
