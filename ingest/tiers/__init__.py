"""Files of tiers, which may hold a transcript or an alignment."""
