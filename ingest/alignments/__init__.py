"""Readers of alignments made elsewhere."""
