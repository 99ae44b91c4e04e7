"""Transcripts, as turns and words."""
