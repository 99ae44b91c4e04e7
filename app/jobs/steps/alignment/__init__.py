"""Forced alignment of the recordings that are new or changed."""
