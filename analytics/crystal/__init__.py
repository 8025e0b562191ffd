"""A real crystal: its structure and phonons, and what an ion feels in it.

Units in this package are meV, Å and ps.
"""

#: One atomic mass unit, in meV ps²/Å² (CODATA).
ATOMIC_MASS = 0.10364269652680505
#: Boltzmann's constant, in meV/K.
BOLTZMANN = 0.08617333262145179
#: The reduced Planck constant, in meV ps.
HBAR = 0.6582119569509067
