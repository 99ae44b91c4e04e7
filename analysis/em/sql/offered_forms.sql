-- The base forms of the words that were heard, with the settings that offer them and those settings' tokens.
SELECT base_form_id, word_id, coalesce(setting_id, 0) AS setting_id, coalesce(tokens, 0)::DOUBLE AS tokens
FROM (FROM base_form SEMI JOIN (FROM em_setting SEMI JOIN em_setting_said USING (setting_id)) USING (word_id))
LEFT JOIN (SELECT DISTINCT setting_id, base_form_id FROM em_path) USING (base_form_id)
LEFT JOIN em_setting_said USING (setting_id);
