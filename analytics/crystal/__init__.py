"""An ion in a channel of a real crystal. Units here are meV, Å and ps.

Read the modules in this order: `crystal`, `column`, `response`, `passage`, `recoil`, `ladder`,
`relaxed` and `channel_hops`. ``docs/crystal-theory.md`` has the equations.
"""

#: One atomic mass unit, in meV ps²/Å² (CODATA).
ATOMIC_MASS = 0.10364269
#: Boltzmann's constant, in meV/K.
BOLTZMANN = 0.08617333262
