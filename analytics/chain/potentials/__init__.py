"""The kinds of potential, and the form in which the formulas see them."""
