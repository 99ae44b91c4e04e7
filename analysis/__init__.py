"""Estimates and breakdowns, in SQL and Polars."""
