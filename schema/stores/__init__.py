"""Rows in and out of a study, one file for each group of tables."""
