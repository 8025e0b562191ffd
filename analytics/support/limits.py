"""Every limit on input, in reduced units. Past a limit the refusal is immediate and names it."""

# Parameters. The outer bounds of lengths, masses and amplitudes only keep powers from overflowing.
SPEED = (1e-3, 1e7)
LENGTH = (1e-4, 1e7)
MASS = (1e-6, 1e6)
AMPLITUDE = 1e8
OMEGA_FAST = 1e3
TEMPERATURE = 1e5

# Single passes.
SPEEDS = 2e6  # speeds in one call
MODES = 2e6  # nodes of an average over the band
TIME_SAMPLES = 1e8  # samples of one pass in the paper's model
PATH_SAMPLES = 3e5  # samples of the path in the refined and the lattice model
KERNEL_SAMPLES = 2**20  # samples of the chain's correlations during that time
EVALUATIONS = 4e9  # integrand evaluations in one call: about a minute
WAVENUMBERS = 4096  # cosines that represent a general potential
TABLE_POINTS = 1e5  # rows of a tabulated potential
ROOTS = 1e6  # candidate resonances at one speed

# Walks and ranges.
PARTICLES = 1e8
PASSES = 1e7  # passes of one particle in a sampled walk
PARTICLE_PASSES = 5e10
HISTORY = 1e8  # numbers kept as histories
RANGE_PASSES = 1e12  # beyond this, one pass changes the energy by less than rounding allows
GRID_NODES = 5e4  # nodes of the energy grid, for a mean range
DENSE_NODES = 3000  # nodes of the energy grid, for a distribution
THERMAL_NODES = 1e5  # nodes of the energy grid, for diffusion
BARRIER_EXPONENT = 600  # the barrier over the thermal energy; beyond it a hop rate underflows
TIME = 1e30  # of a mean square displacement
DENSITY = 1e24  # carriers per cm³, which is more than any solid has atoms
MEASUREMENTS = 200  # of D, to which a barrier is fitted
LAUNCHES = 1e4  # launch speeds in one range calculation

# Crystals, in laboratory units.
PHONOPY_BYTES = 1e8  # of a phonopy file, once it is decompressed
CELL_ATOMS = 100  # in the primitive cell
SUPERCELL_ATOMS = 2000
COLUMN_ATOMS = 64  # in one period, that the ion pushes
SPECTRUM = 4e7  # periods × bins × patterns² of the column's response
CRYSTAL_SPEED = (1e-3, 3e5)  # Å/ps; the upper one is a tenth of the speed of light
CHANNEL_ENERGY = 1e9  # meV
PAIR_REACH = 12.0  # Å; the furthest that a free ion feels an atom
WALK_PATH = 2e5  # Å, that one ion of the walk in space is expected to travel
WALK_SECONDS = 3e4  # that the walk of all ions is expected to take on one core
IONS = 1e7  # in one walk in space
CRYSTAL_TEMPERATURE = 1e4  # K

# Beams.
BEAM_ENERGY = 1e4  # meV; the least
BEAM_ENERGY_PER_U = 1e12  # meV/u; the most
BEAM_ENERGIES = 1e7  # in one call
SPUTTER_ENERGY = (1e3 * (1 - 1e-9), 1e9 * (1 + 1e-9))  # meV, with room for rounding
SPUTTER_STATES = 5000  # energies × species × directions: some seconds, and a gigabyte
LAYERS = 1000
THICKNESS = (1e-2, 1e16)  # Å
FORMULA_LENGTH = 200  # characters of a chemical formula

# The integrator and the references.
SAMPLES = 1e7
RING = 65536
STEPS = 2e7  # time steps of one trajectory
CRYSTAL_STEPS = 2e6  # the same in a crystal
ATOM_STEPS = 2e11  # atoms × steps × ions in a crystal: some hours on one core
SITE_STEPS = 2e12  # masses × steps × realisations: some hours on one core
DIGITS = 200
REFERENCE_TERMS = 3e7  # arbitrary-precision terms in one reference value

# Files and the command line.
FILE_BYTES = 1e7
GRID_POINTS = 1e6
SWEEP_POINTS = 1e4
WORKERS = 256
