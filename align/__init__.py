"""Forced alignment: arrays in, records out. No database."""
