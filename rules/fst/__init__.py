"""The same rules as weighted transducers."""
