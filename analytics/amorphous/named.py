"""Common materials, with their usual densities and their displacement energies.

These are round handbook values. A film or a polymer can differ from them by several per cent.
"""

from typing import NamedTuple


class Named(NamedTuple):
    """A material's formula, its density in g/cm³, and its other names."""

    formula: str
    density: float
    aliases: tuple[str, ...] = ()


#: The elements that are gases, with the atoms in one molecule.
GASES = dict.fromkeys(["H", "N", "O", "F", "Cl"], 2) | dict.fromkeys(
    ["He", "Ne", "Ar", "Kr", "Xe", "Rn"], 1
)
#: In cm³/mol, of an ideal gas at 20 °C and one atmosphere.
MOLAR_VOLUME = 24_055.0
#: Those that `periodictable` lacks. Astatine's and francium's are predictions.
ELEMENT_DENSITIES = {"At": 8.9, "Fr": 2.5, "Ra": 5.0, "Ac": 10.07}

NAMED = {
    "SiO2": Named("SiO2", 2.2, ("silica", "fused silica", "silicon dioxide")),
    "quartz": Named("SiO2", 2.65),
    "Si3N4": Named("Si3N4", 3.17, ("silicon nitride",)),
    "SiC": Named("SiC", 3.21, ("silicon carbide", "3C-SiC", "4H-SiC", "6H-SiC")),
    "GaAs": Named("GaAs", 5.32, ("gallium arsenide",)),
    "GaN": Named("GaN", 6.15, ("gallium nitride",)),
    "GaP": Named("GaP", 4.14),
    "InP": Named("InP", 4.79, ("indium phosphide",)),
    "AlN": Named("AlN", 3.26),
    "ZnO": Named("ZnO", 5.61),
    "CdTe": Named("CdTe", 5.85),
    "Ga2O3": Named("Ga2O3", 5.95),
    "Al2O3": Named("Al2O3", 3.98, ("sapphire", "alumina")),
    "MgO": Named("MgO", 3.58),
    "TiO2": Named("TiO2", 4.23, ("rutile",)),
    "HfO2": Named("HfO2", 9.68),
    "ZrO2": Named("ZrO2", 5.68),
    "Ta2O5": Named("Ta2O5", 8.2),
    "UO2": Named("UO2", 10.97),
    "LiNbO3": Named("LiNbO3", 4.65),
    "TiN": Named("TiN", 5.39),
    "LiF": Named("LiF", 2.635),
    "CaF2": Named("CaF2", 3.18),
    "NaCl": Named("NaCl", 2.165),
    "diamond": Named("C", 3.515),
    "graphite": Named("C", 2.26),
    "water": Named("H2O", 1.0, ("H2O",)),
    "ice": Named("H2O", 0.917),
    "Kapton": Named("C22H10N2O5", 1.42, ("polyimide",)),
    "Mylar": Named("C10H8O4", 1.40, ("PET",)),
    "PMMA": Named("C5H8O2", 1.19, ("acrylic", "Lucite", "Perspex")),
    "polyethylene": Named("C2H4", 0.94),
    "polypropylene": Named("C3H6", 0.90),
    "polystyrene": Named("C8H8", 1.06),
    "polycarbonate": Named("C16H14O3", 1.20, ("Makrofol", "Lexan")),
    "PTFE": Named("C2F4", 2.20, ("Teflon",)),
    "CR-39": Named("C12H18O7", 1.31),
    "stainless steel": Named("Fe70Cr20Ni9Mn1", 8.0, ("stainless", "SS304")),
    "Havar": Named("Co41.8Cr22.3Fe18.1Ni12.9Mn1.7Mo1.4C1W0.8", 8.3),
    "air": Named("N78.44O21.07Ar0.47C0.02", 1.2048e-3),
    "CO2": Named("CO2", 1.84e-3, ("carbon dioxide",)),
    "CH4": Named("CH4", 6.67e-4, ("methane",)),
    "C4H10": Named("C4H10", 2.49e-3, ("isobutane", "butane")),
}

#: In eV, by the material and then by the element. Those of the metals are the averages over
#: directions that ASTM's standard E521 recommends, and the others are in common use.
DISPLACEMENT_ENERGIES: dict[str, dict[str, float]] = {
    **{
        symbol: {symbol: energy}
        for energy, symbols in {
            15: "Si Ge",
            25: "Al Pb",
            28: "C",
            30: "Ti Cu",
            40: "V Cr Mn Fe Co Ni Zr",
            60: "Nb Mo",
            90: "Ta W",
        }.items()
        for symbol in symbols.split()
    },
    "diamond": {"C": 45},
    "graphite": {"C": 28},
    "SiC": {"Si": 35, "C": 20},
    "GaAs": {"Ga": 10, "As": 10},
    "Al2O3": {"Al": 20, "O": 50},
    "MgO": {"Mg": 55, "O": 55},
    "UO2": {"U": 40, "O": 20},
    "stainless steel": dict.fromkeys(["Fe", "Cr", "Ni", "Mn"], 40),
}
#: In eV, for every other material.
DISPLACEMENT_ENERGY = 25.0
