"""A lexicon, as a worker of `lenite run` has it."""

from lenite.ingest.dictionaries import cmudict
from lenite.ingest.g2p import pronounce
from lenite.ingest.transcripts.words import is_mark


def lexicon_for(words):
    words = {word for word in words if not is_mark(word)}
    known = cmudict().entries
    lexicon = {word: tuple(known[word]) for word in words if word in known}
    for made_up in pronounce(sorted(words - set(lexicon)), known, letter_to_sound=True).values():
        lexicon |= made_up
    return lexicon
