"""Common materials, with their usual densities and their displacement energies.

These are round handbook values, as a language model recalls them. A film or a polymer can differ by
several per cent. So can a perfect crystal: the cells of GaN and ZnO give 6.09 and 5.68 g/cm³, and a
`Crystal` has the density of its cell. NIST's materials are in ``atoms/compounds.toml``.
"""

from typing import NamedTuple


class Named(NamedTuple):
    """A material's formula, its density in g/cm³, its other names, and its own I in eV."""

    formula: str
    density: float
    aliases: tuple[str, ...] = ()
    excitation_energy: float | None = None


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
    "graphite": Named("C", 2.26, excitation_energy=78),
    "water": Named("H2O", 1.0, ("H2O",)),
    "ice": Named("H2O", 0.917),
    "Kapton": Named("C22H10N2O5", 1.42, ("polyimide", "PI")),
    "Mylar": Named("C10H8O4", 1.40, ("PET", "Melinex")),
    "PMMA": Named("C5H8O2", 1.19, ("acrylic", "Lucite", "Perspex", "Plexiglas")),
    "polyethylene": Named("C2H4", 0.94, ("PE", "HDPE", "CH2")),
    "polypropylene": Named("C3H6", 0.90, ("PP",)),
    "polystyrene": Named("C8H8", 1.06, ("PS",)),
    "polycarbonate": Named("C16H14O3", 1.20, ("Makrofol", "Lexan", "PC")),
    "PTFE": Named("C2F4", 2.20, ("Teflon",)),
    "CR-39": Named("C12H18O7", 1.31),
    "stainless steel": Named(
        "Fe70Cr20Ni9Mn1", 8.0, ("stainless", "SS304", "304 steel", "304L", "304")
    ),
    "Havar": Named("Co41.8Cr22.3Fe18.1Ni12.9Mn1.7Mo1.4C1W0.8", 8.3),
    "air": Named("N78.44O21.07Ar0.47C0.02", 1.2048e-3),
    "CO2": Named("CO2", 1.84e-3, ("carbon dioxide",)),
    "CH4": Named("CH4", 6.67e-4, ("methane",)),
    "C4H10": Named("C4H10", 2.49e-3, ("isobutane", "butane", "iC4H10")),
    "P10": Named("Ar0.9C0.1H0.4", 1.561e-3),
    "CF4": Named("CF4", 3.66e-3, ("tetrafluoromethane", "carbon tetrafluoride")),
    "SF6": Named("SF6", 6.14e-3, ("sulfur hexafluoride",)),
    "D2O": Named("D2O", 1.105, ("heavy water",)),
    "CD2": Named("CD2", 1.06, ("deuterated polyethylene",)),
    "316 steel": Named(
        "Fe66.3Cr18.3Ni11.3Mo1.5Mn1.6Si1",
        8.0,
        ("SS316", "SS316L", "316", "316L", "316 stainless steel", "stainless steel 316"),
    ),
    "brass": Named("Cu70.6Zn29.4", 8.53),
    "Ti-6Al-4V": Named("Ti86.2Al10.2V3.6", 4.43, ("Ti64", "TiAl6V4")),
    "photoresist": Named("C7H8O", 1.2, ("novolac",)),
    "SU-8": Named("C87H118O16", 1.2),
    "PEEK": Named("C19H12O3", 1.32),
    "PEN": Named("C14H10O4", 1.36),
    "PDMS": Named("C2H6OSi", 0.97, ("silicone",)),
    "Formvar": Named("C5H8O2", 1.23),
    "parylene": Named("C8H8", 1.11, ("parylene N",)),
    "ITO": Named("In1.8Sn0.2O3.1", 7.14, ("indium tin oxide",)),
    "YBCO": Named("YBa2Cu3O7", 6.38),
    "YAG": Named("Y3Al5O12", 4.56),
    "LaBr3": Named("LaBr3", 5.08),
    "CZT": Named("Cd0.9Zn0.1Te", 5.78),
    "SrTiO3": Named("SrTiO3", 5.12, ("strontium titanate",)),
    "WC": Named("WC", 15.63, ("tungsten carbide",)),
    "mica": Named("KAl3Si3O12H2", 2.83, ("muscovite",)),
}

#: The everyday names of some of NIST's materials.
SHORT_NAMES = {
    "A-150 tissue-equivalent plastic": ("A-150",),
    "adipose tissue (ICRP)": ("adipose tissue", "fat"),
    "ammonia": ("NH3",),
    "barium fluoride": ("BaF2",),
    "beryllium oxide": ("BeO",),
    "bismuth germanium oxide": ("BGO",),
    "blood (ICRP)": ("blood",),
    "bone, cortical (ICRP)": ("bone", "cortical bone"),
    "bone, compact (ICRU)": ("compact bone",),
    "boron carbide": ("B4C",),
    "brain (ICRP)": ("brain",),
    "cesium iodide": ("CsI", "CsI(Tl)", "caesium iodide"),
    "concrete, Portland": ("concrete",),
    "ethane": ("C2H6",),
    "ethyl alcohol": ("ethanol",),
    "glass, lead": ("lead glass",),
    "glass, plate": ("glass", "soda-lime glass"),
    "lung (ICRP)": ("lung",),
    "magnesium fluoride": ("MgF2",),
    "muscle, skeletal (ICRP)": ("muscle",),
    "nylon, type 6 and type 6/6": ("nylon",),
    "paraffin wax": ("paraffin", "wax"),
    "plastic scintillator (vinyltoluene based)": (
        "scintillator",
        "plastic scintillator",
        "PVT",
        "BC-400",
        "BC-408",
        "NE102",
        "EJ-200",
    ),
    "polyoxymethylene": ("POM", "Delrin"),
    "polyvinyl alcohol": ("PVA",),
    "polyvinyl chloride": ("PVC",),
    "polyvinylidene fluoride": ("PVDF",),
    "propane": ("C3H8",),
    "Pyrex glass": ("Pyrex", "borosilicate glass"),
    "skin (ICRP)": ("skin",),
    "sodium iodide": ("NaI", "NaI(Tl)"),
    "tissue, soft (ICRP)": ("tissue", "soft tissue"),
    "water vapor": ("water vapour", "steam"),
}

#: In eV, by the material and then by the element. Those of the metals are the averages over
#: directions that ASTM's standard E521 recommends. Silver's and gold's are NJOY's, and the others
#: are in common use.
DISPLACEMENT_ENERGIES: dict[str, dict[str, float]] = {
    **{
        symbol: {symbol: energy}
        for energy, symbols in {
            15: "Si Ge",
            25: "Al Pb",
            28: "C",
            30: "Ti Cu Au",
            40: "V Cr Mn Fe Co Ni Zr",
            60: "Nb Mo Ag",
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
}
#: In eV, for every other material.
DISPLACEMENT_ENERGY = 25.0
#: A material is an alloy if less than a tenth of its atoms are of these elements.
NON_METALS = frozenset(
    ["H", "B", "C", "N", "O", "F", "P", "S", "Cl", "As", "Se", "Br", "Sb", "Te", "I"]
)
