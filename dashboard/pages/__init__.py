"""One script for each page. `main` runs them."""
