"""Formulas as text: a parser that executes nothing, and limits on SymPy's size and time."""
