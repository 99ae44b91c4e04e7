"""Rules that nobody wrote, and the contexts that favour those that somebody did."""
