"""The formulas as SymPy expressions, and their derivations."""
