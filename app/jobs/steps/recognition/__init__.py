"""The steps of `recognize`."""
