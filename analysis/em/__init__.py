"""Each rule's probability, by expectation maximisation."""
