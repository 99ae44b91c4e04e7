"""Taking in alignments made elsewhere: what is new, reading it, and storing it exactly once."""
