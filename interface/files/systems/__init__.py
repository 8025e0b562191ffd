"""System files and flags: named settings, and the objects that they describe."""
