"""The walk in energy, continued through reflections: what `diffusion` and a timed `walk` share."""
