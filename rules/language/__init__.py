"""From rule text to a rule set, in our notation, Hazen's or Montreal Forced Aligner's."""
