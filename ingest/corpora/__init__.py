"""Folders of audio with transcripts, in the layouts that people have."""

from lenite.ingest.corpora.corpus import Corpus, read_corpus

__all__ = ["Corpus", "read_corpus"]
