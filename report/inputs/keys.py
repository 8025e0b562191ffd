"""The settings that describe a system. Each is a key of a system file, and also a flag."""

#: The paper's trajectory example.
DEFAULTS = {
    "amplitude": 20,
    "width": 4,
    "spacing": 40,
    "omega_fast": 10,
    "temperature": 10,
    "mass": 1,
}
REDUCED = {
    "amplitude": "height Φ₀ of the potential; negative attracts",
    "width": "width λ of the Gaussian, or softening length of the Yukawa form",
    "spacing": "lattice spacing α",
    "omega_fast": "top of the band",
    "temperature": "ω_T; 0 keeps zero-point motion, 'none' is a chain at rest",
    "mass": "ion mass μ, in chain masses",
    "screening": "screening length of the Yukawa form",
    "migration_barrier": "barrier of the hop, in place of the amplitude",
}
LABORATORY = {
    "ion_mass_u": "mass of the ion",
    "framework_mass_u": "mass of one member of the chain",
    "spacing_angstrom": "lattice spacing",
    "width_angstrom": "width or softening length of the potential",
    "screening_angstrom": "screening length of the Yukawa form",
    "temperature_K": "temperature; 'none' is a chain at rest",
    **{
        f"{name}_{unit}": meaning
        for name, meaning in [
            ("band_bottom", "energy of the slowest mode"),
            ("band_top", "energy of the fastest mode"),
            ("amplitude", "height of the potential; negative attracts"),
            ("migration_barrier", "barrier of the hop, in place of the amplitude"),
        ]
        for unit in ("meV", "eV")
    },
}
#: For each kind of potential, the quantities that describe it. Any other is a mistake.
SHAPES = {
    "gaussian": ("amplitude", "migration_barrier", "attractive", "width"),
    "yukawa": ("amplitude", "migration_barrier", "attractive", "width", "screening"),
    "table": ("table", "columns"),
    "path": ("path", "columns", "width", "attractive"),
    "formula": ("formula",),
}
SWITCHES = {
    "classical": "leave out the chain's zero-point motion; use this for diffusion",
    "attractive": "with a migration barrier or a path: the masses attract the ion",
}
FILES = ["table", "path"]
NUMERIC_KEYS = [*REDUCED, *LABORATORY]
KEYS = [*NUMERIC_KEYS, *SWITCHES, *FILES, "potential", "formula", "columns", "model"]

_SYMBOLS = {"angstrom": "Å", "u": "u", "K": "K", "meV": "meV", "eV": "eV"}


def quantity_of(key: str) -> str:
    """A key without the unit that it ends in."""
    name, _, suffix = key.rpartition("_")
    return name if suffix in _SYMBOLS else key


def axis_label(key: str) -> str:
    """A numeric setting's name in words, with its unit."""
    name, _, suffix = key.rpartition("_")
    if suffix in _SYMBOLS:
        return f"{name.replace('_', ' ')} [{_SYMBOLS[suffix]}]"
    return f"{'top of the band' if key == 'omega_fast' else key.replace('_', ' ')} [reduced units]"
