"""Phone alphabets, mapped to our phones through tables that users can read and replace."""

from lenite.ingest.alphabets.alphabet import Alphabet, UnmappedError
from lenite.ingest.alphabets.detection import detect_alphabet
from lenite.ingest.alphabets.table_files import BUILT_IN, load_alphabet, table_path

__all__ = [
    "BUILT_IN",
    "Alphabet",
    "UnmappedError",
    "detect_alphabet",
    "load_alphabet",
    "table_path",
]
