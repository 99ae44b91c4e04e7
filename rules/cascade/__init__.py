"""Where rules are applied: from a base form to its tagged derivations."""
