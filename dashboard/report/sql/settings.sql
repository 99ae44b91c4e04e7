SELECT name AS rules, text, evidence, base_forms, converged, tokens
FROM latest_estimate JOIN rule_set USING (rule_set_id);
