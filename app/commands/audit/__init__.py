"""lenite audit."""
