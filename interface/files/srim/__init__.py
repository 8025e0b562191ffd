"""SRIM's files: its table of stopping powers and ranges, and its inputs SR.IN and TRIM.IN."""
