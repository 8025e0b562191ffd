"""The rows and pictures that several commands share."""
