"""Long recordings and imperfect transcripts."""
