"""How far a rate may be from the truth."""
