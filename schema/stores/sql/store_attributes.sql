DELETE FROM speaker_attribute
WHERE speaker_id IN (SELECT speaker_id FROM speaker SEMI JOIN cells USING (name))
  AND attribute IN (SELECT attribute FROM cells);

INSERT INTO speaker_attribute
SELECT speaker_id, attribute, value FROM cells JOIN speaker USING (name) WHERE value <> '';
