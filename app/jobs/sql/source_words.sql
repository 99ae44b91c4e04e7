SELECT DISTINCT word FROM base_form JOIN word USING (word_id) JOIN source USING (source_id) WHERE name = $name;
