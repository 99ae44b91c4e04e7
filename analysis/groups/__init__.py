"""Rates for groups of speakers, and whether they differ."""
