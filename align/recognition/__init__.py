"""Recognition through the network of Hazen et al. (2005): rules, lexicon, reductions and grammar."""
