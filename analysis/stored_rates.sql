-- The rows that the latest estimate stored for an attribute, or for everyone, if it is current.
SELECT name AS rule, value, probability, low, high, sites, speakers, note,
       sampling_low, sampling_high, basis, title, example, rule_id, variance, effective_sites, freedom, model_error, impairments,
       row_number() OVER (PARTITION BY rule_id ORDER BY p.rowid) AS code
FROM latest_estimate JOIN rule_probability p USING (estimate_id) JOIN rule_or_process USING (rule_id)
WHERE is_current AND attribute IS NOT DISTINCT FROM $attribute
ORDER BY position, code;
