"""The three approximations to one pass along the chain, and the numerical methods behind them.

Each gives the mean and the variance of the energy that the ion loses. ``docs/model.md`` has the
physics, and ``docs/glossary.md`` the terms. The modules are best read in this order:

1. `paper`: an ion at constant speed. `paper_sums` holds the sums for its difficult cases.
2. `refined`: an ion on its true `path` past one mass, by the series of `phonon_expansion`.
3. `lattice`: the same series summed over all pairs of masses, with their `resonances`.
4. `registry`: the three models by name, with the limits within which each holds.

The rest are tools. `resolution` chooses the step in time, `mode_sums` evaluates the chain's
correlation functions, `kernels` and `time_grid` take their Fourier transforms, and `table_errors`
passes on the uncertainty of a tabulated potential.
"""
