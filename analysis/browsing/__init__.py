"""The queries behind the dashboard's pages. Each takes an open study, and only reads it."""
