"""Comparing a study with phoneticians' transcriptions, which are called the gold."""
