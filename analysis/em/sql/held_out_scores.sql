-- The likelihood of each speaker who was left out of the fit.
WITH training AS (
    SELECT (coalesce(sum(tokens) FILTER (variant_id IS NULL), 0) + 0.5) / (coalesce(sum(tokens), 0) + 1) AS unexplained
    FROM em_heard SEMI JOIN em_training USING (speaker_id)
)
SELECT speaker_id, sum(tokens)::DOUBLE AS tokens, coalesce(sum(tokens) FILTER (variant_id IS NOT NULL), 0)::DOUBLE AS covered,
       sum(tokens * ln((1 - unexplained) * coalesce(prior, 0) + unexplained * fallback)) AS log_likelihood
FROM em_heard ANTI JOIN em_training USING (speaker_id)
JOIN em_fallback USING (heard_id) LEFT JOIN em_variant_prior USING (variant_id) CROSS JOIN training
GROUP BY ALL;
