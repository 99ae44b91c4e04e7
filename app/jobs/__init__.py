"""What each method of `Study` does: a plain function that reads from top to bottom."""
