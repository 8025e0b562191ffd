"""A crystal from phonopy's files. No other part of the package knows that program.

`documents` and `companions` read what the files say into a `Calculation`, in Å and eV. `assembly`
settles its symmetry, and hands it to phonopy for the phonons.

`phonopy.load` is not used. It parses YAML with a loader that runs Python tags, it takes
``FORCE_SETS`` and ``BORN`` from the working directory, where they may be another crystal's, and its
defaults have changed from one version to the next.
"""
