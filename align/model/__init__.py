"""The acoustic models, and their files."""
