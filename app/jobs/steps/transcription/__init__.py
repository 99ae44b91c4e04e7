"""Automatic transcripts for the recordings that have none."""
