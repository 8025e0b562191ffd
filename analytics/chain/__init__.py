"""The paper's solid: a chain of masses, an ion's potential on it, and three models of a pass."""
