-- Every certain token, and one doubtful token in so many, which stands for the others.
SELECT token_id, 0 AS speaker_id, cell, likelihood, if(token_id < 0, tokens, one_in) AS tokens
FROM em_evidence JOIN em_sample USING (group_id)
WHERE token_id < 0 OR hash(token_id) % one_in::UBIGINT = 0;
