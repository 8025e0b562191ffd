"""The derivations, by topic. Each is a function that returns its steps."""
