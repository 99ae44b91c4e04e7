"""Pronouncing dictionaries, read into base forms."""

from lenite.ingest.dictionaries.cmu import cmudict
from lenite.ingest.dictionaries.dictionary_file import OWN_PHONES, read_dictionary
from lenite.ingest.dictionaries.records import Dictionary, SourceKind

__all__ = ["OWN_PHONES", "Dictionary", "SourceKind", "cmudict", "read_dictionary"]
