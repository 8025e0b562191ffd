"""Tables of numbers, as people and other programs write them."""
