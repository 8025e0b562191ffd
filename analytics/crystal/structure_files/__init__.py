"""A crystal from its structure alone. No other folder knows ASE or gemmi."""
