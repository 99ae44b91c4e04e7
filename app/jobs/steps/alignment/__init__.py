"""Aligning a corpus: what is new, who aligns it, and how the results reach the study."""
