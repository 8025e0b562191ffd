"""The walk in energy, solved without sampling."""
