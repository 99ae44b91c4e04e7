"""From tokens to the derivations that could explain them."""
