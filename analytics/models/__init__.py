"""The models of the loss in one pass, and where each of them holds."""
