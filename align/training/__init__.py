"""Training and calibrating acoustic models."""
