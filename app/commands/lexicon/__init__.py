"""lenite lexicon: one file for each thing that can be done with dictionaries."""
