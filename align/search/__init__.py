"""Where a variant is chosen: the graph of words, Viterbi, and rival variants' scores."""
