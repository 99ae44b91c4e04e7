"""One file for each library that decodes sound. Each opens a file as a `Track`."""
