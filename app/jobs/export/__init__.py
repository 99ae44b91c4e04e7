"""Writing a study's results as files."""
