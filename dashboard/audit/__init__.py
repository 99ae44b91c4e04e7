"""The audit on the Listen page."""
