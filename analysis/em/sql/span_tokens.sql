SELECT (token_id - $first)::INTEGER AS place, speaker_id, group_id, setting_id, variant_id, corrected
FROM em_token
WHERE token_id >= $first AND token_id < $end;
