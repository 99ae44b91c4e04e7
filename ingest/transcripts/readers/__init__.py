"""One reader for each format. Each gives lines of speech, and an account of the rest."""
