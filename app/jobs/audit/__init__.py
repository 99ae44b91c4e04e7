"""The jobs of `lenite audit`."""
