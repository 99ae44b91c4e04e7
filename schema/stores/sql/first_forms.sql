SELECT word_id, arg_min(phones, base_form_id) AS base FROM base_form SEMI JOIN said USING (word_id) GROUP BY word_id;
