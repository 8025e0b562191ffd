"""The integrator of the equations of motion, and experiments made with it."""
