"""The units in which results are shown."""

from dataclasses import dataclass

from ..analytics.units import Units

_REDUCED = {
    "speed": "reduced units",
    "energy": "ħΩ_slow",
    "length": "reduced units",
    "time": "slow periods",
}


@dataclass(frozen=True)
class Display:
    """Reduced units, or, given `units`, laboratory ones with energies in `energy_unit`.

    A dimension is "speed", "energy", "length", "time", "variance" or "force".
    """

    units: Units | None = None
    energy_unit: str = "meV"

    def unit(self, dimension: str | None) -> str:
        """The laboratory unit's symbol; empty for reduced units and pure numbers."""
        if self.units is None or dimension is None:
            return ""
        energy = self.energy_unit
        symbols = {"speed": "m/s", "length": "Å", "time": "ps", "energy": energy}
        return {**symbols, "variance": f"{energy}²", "force": f"{energy}/Å"}[dimension]

    def factor(self, dimension: str | None) -> float:
        """What a reduced value is multiplied by to show it."""
        if self.units is None or dimension is None:
            return 1
        if dimension == "variance":
            return self.factor("energy") ** 2
        return self.units.scale(self.unit(dimension))

    def label(self, name: str, dimension: str) -> str:
        """A label for a plot's axis."""
        unit = self.unit(dimension) or _REDUCED[dimension]
        return f"{name} [{unit}]".replace("ħΩ_slow", r"$\hbar\Omega_\mathrm{slow}$")
