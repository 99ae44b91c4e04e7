SELECT (token_id - {first})::INTEGER AS place, surface_id, score
FROM token_candidate
WHERE token_id >= {first} AND token_id < {end};
