"""Pronunciations for the words of transcripts that no dictionary has."""

from lenite.ingest.g2p.unknown_words import GUESSED, NUMBERS, SPELLINGS, pronounce

__all__ = ["GUESSED", "NUMBERS", "SPELLINGS", "pronounce"]
