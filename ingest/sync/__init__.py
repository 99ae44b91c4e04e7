"""What is new, changed or gone in a folder: the same for `run` and `ingest`."""
