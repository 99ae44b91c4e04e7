-- Each speaker who has speech, with their cells of the speaker sheets, such as role=interviewer.
SELECT name, coalesce(list(attribute || '=' || value) FILTER (attribute IS NOT NULL), [])
FROM speaker
SEMI JOIN utterance USING (speaker_id)
LEFT JOIN speaker_attribute USING (speaker_id)
GROUP BY name ORDER BY name;
