"""A study as one HTML file, which needs no server and loads nothing."""
