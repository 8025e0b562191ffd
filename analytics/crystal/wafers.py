"""The crystals that are known by name, and their Debye temperatures."""

from collections.abc import Collection
from typing import NamedTuple


class Cell(NamedTuple):
    """A space group, the sides of its cell in Å, and one atom of each site."""

    group: str
    sides: tuple[float, float, float]
    sites: tuple[tuple[str, float, float, float], ...]


def _zincblende(first: str, second: str, a: float) -> Cell:
    return Cell("F -4 3 m", (a, a, a), ((first, 0, 0, 0), (second, 0.25, 0.25, 0.25)))


def _stacked(first: str, second: str, a: float, c: float, layers: str, bond: float) -> Cell:
    """Wurtzite or a polytype, from the first half of its stacking. The `bond` is a share of c."""
    places = {"A": (0, 0), "B": (1 / 3, 2 / 3), "C": (2 / 3, 1 / 3)}
    sites = tuple(
        (symbol, *places[layer], number / (2 * len(layers)) + rise)
        for symbol, rise in ((first, 0), (second, bond))
        for number, layer in enumerate(layers)
    )
    return Cell("P 63 m c", (a, a, c), sites)


def _element(symbol: str, group: str, a: float, c: float, *places: tuple[float, ...]) -> Cell:
    return Cell(group, (a, a, c), tuple((symbol, x, y, z) for x, y, z in places or [(0, 0, 0)]))


#: At room temperature. A word stands for the crystal of that name or symbol.
WAFERS: dict[str, Cell | str] = {
    "diamond": "C",
    "GaAs": _zincblende("Ga", "As", 5.6533),
    "InP": _zincblende("In", "P", 5.8687),
    "3C-SiC": _zincblende("Si", "C", 4.3596),
    "4H-SiC": _stacked("Si", "C", 3.0805, 10.0848, "AB", 3 / 16),
    "6H-SiC": _stacked("Si", "C", 3.0810, 15.1248, "ABC", 1 / 8),
    "GaN": _stacked("Ga", "N", 3.189, 5.185, "B", 0.377),
    "AlN": _stacked("Al", "N", 3.112, 4.982, "B", 0.382),
    "ZnO": _stacked("Zn", "O", 3.2495, 5.2069, "B", 0.382),
    "sapphire": Cell(
        "R -3 c:H", (4.759, 4.759, 12.991), (("Al", 0, 0, 0.3522), ("O", 0.3064, 0, 0.25))
    ),
    "Al2O3": "sapphire",
    "MgO": Cell("F m -3 m", (4.212,) * 3, (("Mg", 0, 0, 0), ("O", 0.5, 0.5, 0.5))),
}
_DOUBLE_HEXAGONAL = (0, 0, 0), (1 / 3, 2 / 3, 0.25)
#: The elements whose crystals are neither cubic nor simply close-packed. Mercury's is that at 80 K.
ELEMENTS = {
    "Ga": Cell("C m c a", (4.520, 7.663, 4.526), (("Ga", 0, 0.1549, 0.081),)),
    "As": _element("As", "R -3 m:H", 3.760, 10.548, (0, 0, 0.2271)),
    "Se": _element("Se", "P 31 2 1", 4.366, 4.954, (0.2254, 0, 1 / 3)),
    "In": _element("In", "I 4/m m m", 3.253, 4.947),
    "Sn": _element("Sn", "I 41/a m d:1", 5.832, 3.182),
    "Sb": _element("Sb", "R -3 m:H", 4.308, 11.274, (0, 0, 0.2335)),
    "Te": _element("Te", "P 31 2 1", 4.457, 5.929, (0.2636, 0, 1 / 3)),
    "La": _element("La", "P 63/m m c", 3.774, 12.171, *_DOUBLE_HEXAGONAL),
    "Pr": _element("Pr", "P 63/m m c", 3.672, 11.833, *_DOUBLE_HEXAGONAL),
    "Nd": _element("Nd", "P 63/m m c", 3.658, 11.797, *_DOUBLE_HEXAGONAL),
    "Sm": _element("Sm", "R -3 m:H", 3.629, 26.207, (0, 0, 0), (0, 0, 2 / 9)),
    "Hg": _element("Hg", "R -3 m:H", 3.460, 6.675),
    "Bi": _element("Bi", "R -3 m:H", 4.546, 11.862, (0, 0, 0.2339)),
    "Pa": _element("Pa", "I 4/m m m", 3.925, 3.238),
    "U": Cell("C m c m", (2.854, 5.870, 4.955), (("U", 0, 0.1025, 0.25),)),
}

# In K. A walk needs the thermal displacements, so these are round values that give the
# Debye–Waller factors of diffraction at room temperature. Those from heat capacities are mostly
# higher, such as 640 K for silicon.
_DEBYE_TEMPERATURES = {
    **{"Si": 530, "Ge": 290, "C": 1900, "As Ga": 265, "In P": 240, "Ga N": 530, "Al N": 750},
    **{"O Zn": 400, "C Si": 1120, "Al O": 900, "Mg O": 750, "Li": 325, "Be": 1000, "Na": 145},
    **{"Mg": 320, "Al": 395, "K": 95, "Ca": 210, "Ti": 355, "V": 370, "Cr": 510, "Fe": 420},
    **{"Co": 385, "Ni": 400, "Cu": 315, "Zn": 215, "Y": 215, "Zr": 250, "Nb": 265, "Mo": 385},
    **{"Ru": 420, "Rh": 340, "Pd": 275, "Ag": 215, "Cd": 130, "In": 95, "Sn": 145, "Sb": 165},
    **{"Hf": 215, "Ta": 225, "W": 315, "Re": 275, "Ir": 300, "Pt": 225, "Au": 175, "Pb": 87},
    **{"Bi": 100, "Th": 150, "U": 200},
}
_LIGHTEST_DIAMOND = 3.3  # in g/cm³; any other carbon is far softer


def usual_debye_temperature(symbols: Collection[str], density: float) -> float | None:
    """That of a crystal of these elements and this density in g/cm³, if it is known."""
    key = " ".join(sorted(set(symbols)))
    return None if key == "C" and density < _LIGHTEST_DIAMOND else _DEBYE_TEMPERATURES.get(key)
