"""The walk in energy, solved as a linear equation instead of by sampling.

`tabulate` makes a `table` of the moments of one pass, which is a `smooth_table` or a
`resonant_table`. `grid` turns one pass into a matrix, and `solvers` finds the distribution of the
range from it. A solid at rest has no noise, and is left to `deterministic`.
"""
