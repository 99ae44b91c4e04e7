"""lenite export: one file for each thing that can be written."""
