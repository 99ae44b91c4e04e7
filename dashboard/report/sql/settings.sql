SELECT name AS rules, text, evidence, base_forms, converged, (SELECT count(*) FROM left_out_token) AS left_out
FROM latest_estimate JOIN rule_set USING (rule_set_id);
