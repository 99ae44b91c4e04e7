-- Number the phone strings in new_surfaces that the study has not met.
INSERT INTO surface_form
SELECT (SELECT coalesce(max(surface_id), 0) FROM surface_form) + row_number() OVER (), phones
FROM (SELECT DISTINCT phones FROM new_surfaces) ANTI JOIN surface_form USING (phones);
