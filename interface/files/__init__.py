"""Tables of numbers and system files, as people write them."""
