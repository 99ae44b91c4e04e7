-- How often each surface form was said, from what step.sql left.
-- A heard string's tokens are shared among the forms that tie for it.
SELECT word_id, context_id, surface_id, sum(tokens * derivation.prior / said.prior) AS tokens
FROM em_prior derivation JOIN em_said said USING (variant_id) JOIN em_setting USING (setting_id)
GROUP BY ALL HAVING sum(tokens * derivation.prior / said.prior) > 1e-6
ORDER BY word_id;
