-- The evidence by word, which the outcomes have forgotten. Follows evidence.sql.
CREATE OR REPLACE TEMP TABLE em_certain_variant AS SELECT variant_id, count(*) AS tokens FROM em_certain_token GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE em_option AS
SELECT variant_id, setting_id, word_id, base_form_id, pattern, sum(discount) AS weight
FROM em_explanation JOIN em_variant USING (setting_id, heard_id) JOIN em_setting USING (setting_id)
SEMI JOIN (SELECT variant_id FROM em_certain_variant UNION SELECT variant_id FROM em_candidate) USING (variant_id)
GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE em_setting_form AS SELECT DISTINCT setting_id, base_form_id FROM em_derivation_pattern;

CREATE OR REPLACE TEMP TABLE em_word_tag AS
SELECT word_id, pattern, rule_id, applied, unapplied, dense_rank() OVER (ORDER BY word_id, rule_id) - 1 AS parameter_id
FROM (SELECT DISTINCT word_id, pattern FROM em_option) JOIN em_pattern_tag USING (pattern);

SELECT DISTINCT parameter_id, word_id, rule_id FROM em_word_tag ORDER BY parameter_id;
