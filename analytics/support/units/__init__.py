"""Units: their one table, quantity objects, the units of a user, and those of the chain."""
