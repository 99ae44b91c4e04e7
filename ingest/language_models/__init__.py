"""N-gram models, read from ARPA files or estimated from text."""
