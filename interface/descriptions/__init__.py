"""What a system is, as a table of named quantities and a picture."""
