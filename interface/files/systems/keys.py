"""The settings that describe a system. Each is a key of a system file, and also a flag."""

#: The units that a key may end in, with their symbols.
SUFFIXES = {
    "angstrom": "Å",
    "u": "u",
    "K": "K",
    "meV": "meV",
    "eV": "eV",
    "THz": "THz",
    "per_cm": "cm⁻¹",
    "rad_per_ps": "rad/ps",
    "meV_per_angstrom2": "meV/Å²",
}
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
    "framework_mass_u": "mass of one member of the chain, or of an atom of the cubic crystal",
    "spacing_angstrom": "lattice spacing",
    "width_angstrom": "width or softening length of the potential",
    "screening_angstrom": "screening length of the Yukawa form or the screened Coulomb potential",
    "temperature_K": "of the solid or the gas; 'none' is a solid at rest",
    **{
        f"{name}_{unit}": meaning
        for name, meaning in [("band_bottom", "the slowest mode"), ("band_top", "the fastest mode")]
        for unit in ("meV", "eV", "THz", "per_cm", "rad_per_ps")
    },
    **{
        f"{name}_{unit}": meaning
        for name, meaning in [
            ("amplitude", "height of the potential; on a chain, negative attracts"),
            ("migration_barrier", "barrier of the hop; on a chain, in place of the amplitude"),
        ]
        for unit in ("meV", "eV")
    },
}
#: For each kind of a chain's potential, the quantities that describe it. Any other is a mistake.
SHAPES = {
    "gaussian": ("amplitude", "migration_barrier", "attractive", "width"),
    "yukawa": ("amplitude", "migration_barrier", "attractive", "width", "screening"),
    "table": ("table", "columns", "units"),
    "path": ("path", "columns", "units", "width", "attractive", "relaxed"),
    "formula": ("formula",),
}
#: The same for a crystal's pair potentials.
PAIRS = {
    "zbl": (),
    "born-mayer": ("amplitude", "decay"),
    "screened-coulomb": ("amplitude", "screening"),
    "table": (),
}
SWITCHES = {
    "classical": "leave out the solid's zero-point motion; use this for diffusion on a chain",
    "attractive": "with a migration barrier or a path: the masses attract the ion",
    "relaxed": "with a path: the solid had relaxed about the ion, as in a nudged elastic band",
}
CRYSTAL_WORDS = {
    "crystal": "a phonopy file; for a beam also a wafer such as 4H-SiC, an element, a CIF or "
    "a POSCAR; or 'cubic' for the spring model",
    "electrons": "empirical (the default of a beam), lindhard-scharff, none, or a file of the "
    "stopping power, such as SRIM's",
    "ion": "the ion's element, isotope or name, such as Li, 11B, proton or alpha",
    "framework_element": "the element of the cubic crystal, which ZBL needs",
}
CRYSTAL_VECTORS = {
    "axis": "the direction of the channel or the depth, in the unit cell's vectors or with four "
    "indices (default: the widest channel's, or 0 0 1 for a beam)",
    "through": "a point on its axis (default: that of the widest channel along it)",
}
CRYSTAL_NUMBERS = {
    "debye_temperature_K": "of a crystal that is given by its structure alone",
    "electron_factor": "multiplies the electronic stopping (default: 1)",
    "electron_uniform_share": (
        "the nonlocal fraction of the stopping, which is spread evenly in a crystal"
    ),
    "electron_decay": "the rate at which the rest thins out about an atom, per screening length",
    "decay_angstrom": "decay length of the Born–Mayer potential",
    "first_spring_meV_per_angstrom2": "of the cubic crystal, to first neighbours",
    "second_spring_meV_per_angstrom2": "of the cubic crystal, to second neighbours",
}
CRYSTAL_LISTS = {"supercell": "of the forces beside a POSCAR: three whole numbers, or nine"}
KNOWN_ENERGIES = {
    f"{name}_{unit}": (
        f"of single {what} above the deepest site, such as {example} or, by position, "
        "0,0.5,0.25=330; a whole number before the = is a row from 0"
    )
    for name, what, example in (
        ("barriers", "saddles", "hop_1=580"),
        ("well_energies", "sites", "well_2=40"),
    )
    for unit in ("meV", "eV")
}
CRYSTAL_ONLY = [*KNOWN_ENERGIES, *CRYSTAL_LISTS, *CRYSTAL_WORDS, *CRYSTAL_VECTORS, *CRYSTAL_NUMBERS]
#: These belong to one walk, and not to the system. They are flags, and may be swept.
BEAM = {
    "tilt": "of the beam from the axis, in degrees (default: 0)",
    "twist": "of the beam about the axis, in degrees from the first cell vector (default: 0)",
    "divergence": "of the beam about each axis, in degrees (default: 0)",
}
#: These describe an amorphous target, and are flags too. Each may be text with a unit.
MATERIAL_NUMBERS = {
    "density": "of the --target, or of the only --layer; a bare number is in g/cm³",
    "pressure": "of every gas without a density, such as 50Torr; a bare number is in mbar",
    "displacement_energy_eV": "of every atom (default: the usual one of each)",
    "excitation_energy_eV": "Bethe's mean excitation energy of that material (default: NIST's)",
    "surface_binding_energy_eV": "of that material, for sputtering (default: the cohesive energy)",
}
MATERIAL_PROPERTIES = ["gas", *MATERIAL_NUMBERS]
MATERIAL = ["target", "layer", "straggling", *MATERIAL_PROPERTIES]
#: The file of a beam may have these too. They are the defaults of the flags with the same names.
RUN = ["energy", "unit", "particles", *BEAM]
FILES = ["table", "path", "crystal", "electrons"]
#: The models of a crystal that a user can name.
CRYSTAL_MODELS = ("channel", "network")
NUMERIC_KEYS = [*BEAM, *MATERIAL_NUMBERS, *REDUCED, *LABORATORY, *CRYSTAL_NUMBERS]
KEYS = [
    *REDUCED,
    *LABORATORY,
    *SWITCHES,
    *CRYSTAL_ONLY,
    *MATERIAL,
    *("table", "path", "potential", "formula", "columns", "units", "section", "model"),
]


def split_key(key: str) -> tuple[str, str]:
    """The quantity that a key gives, and the symbol of the unit that it ends in, if any."""
    for suffix, symbol in SUFFIXES.items():
        if key.endswith(f"_{suffix}"):
            return key.removesuffix(f"_{suffix}"), symbol
    return key, ""


def quantity_of(key: str) -> str:
    """A key without the unit that it ends in."""
    return split_key(key)[0]


def axis_label(key: str) -> str:
    """A numeric setting's name in words, with its unit."""
    name, symbol = split_key("top of the band" if key == "omega_fast" else key)
    symbol = {"density": "g/cm³", "pressure": "mbar"}.get(key, symbol)
    if key in BEAM or key.startswith("electron"):
        return f"{key} [°]" if key in BEAM else key.replace("_", " ")
    return f"{name.replace('_', ' ')} [{symbol or 'reduced units'}]"
