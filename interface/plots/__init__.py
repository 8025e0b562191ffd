"""What a user draws."""
