-- The words of $speakers stop counting, and those of anyone who is no longer left out count again.
CREATE OR REPLACE TEMP TABLE unwanted_token AS
SELECT token_id, counted FROM word_token
WHERE speaker_id IN (SELECT speaker_id FROM speaker WHERE name IN (SELECT unnest($speakers::VARCHAR[])));

UPDATE word_token SET counted = true
WHERE token_id IN (FROM left_out_token ANTI JOIN unwanted_token USING (token_id));

DELETE FROM left_out_token WHERE token_id NOT IN (SELECT token_id FROM unwanted_token);

INSERT INTO left_out_token SELECT token_id FROM unwanted_token WHERE counted;

UPDATE word_token SET counted = false WHERE token_id IN (SELECT token_id FROM unwanted_token WHERE counted);
