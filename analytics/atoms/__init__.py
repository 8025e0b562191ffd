"""What any real solid needs: elements and isotopes, pair potentials, and electrons.

Units in this package are meV, Å and u.
"""

#: One electronvolt, in meV.
EV = 1e3
#: e²/4πε₀, in meV Å.
COULOMB = 14_399.645
#: The rest energy of one atomic mass unit, in meV (CODATA).
UNIT_REST_ENERGY = 931.49410372e9
#: The rest energy of the electron, in meV (CODATA).
ELECTRON_REST_ENERGY = 510.99895069e6
#: One u/Å³, in g/cm³ (CODATA).
UNIT_DENSITY = 1.66053906892
#: The fine-structure constant α (CODATA).
FINE_STRUCTURE = 1 / 137.035999
#: In g/cm³. No liquid or solid is lighter than this, except for foams.
DENSEST_GAS = 0.03
