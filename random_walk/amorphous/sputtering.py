"""Sputtering yields and reflection coefficients, with their error bar and their warnings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from ...analytics.amorphous.beam_result import OfBeam, at_energies
from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.atoms import COULOMB, EV, surface
from ...analytics.atoms.elements import Element
from ...analytics.support.errors import MissingInputError
from ...analytics.support.units.beam_units import BeamUnits
from ...analytics.support.validation import Array, Values
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    MissingPhysicsWarning,
    warn_all,
)
from .half_space import HalfSpace
from .ranges import LEAST_BINARY
from .slowing_down import cosine_of

_LEAST_BINDING = 0.3 * EV  # Only the noble gases have less.
# The parts of the error of ln Y that no measurement here sets. The first is a judgement, and is
# reached when a quarter of the atoms are foreign. The second multiplies 1 − cos θ, and is the size
# of the difference from TRIM.SP.
_COMPOUND_ERROR, _TILT_ERROR = 0.5, 0.45
# Beyond this tilt an ion grazes if E cos³θ is below this fraction of the planar potential. Both are
# set by where Y(θ)/Y(0) leaves TRIM.SP's, and so is the fraction below which an ion is slow.
_LEAST_GRAZING_TILT, _GRAZING_FRACTION, _SLOW_FRACTION = 50, 0.04, 0.15
_SPIKE_YIELD, _SPIKE_ION = 20, 30  # the yield at normal incidence, and the ion's atomic number
_HALOGENS = "F", "Cl", "Br", "I"

_GRAZING = Caveat(
    ApproximationWarning,
    "the ion grazes the surface so slowly that many atoms turn it away at once, which binary "
    "collisions miss. The yield comes out too high, often by a factor of several, and "
    "the reflection too low",
    "Use a smaller tilt or a higher energy, or molecular dynamics.",
)
_SPIKE = Caveat(
    MissingPhysicsWarning,
    "the cascade is so dense that it becomes a thermal spike, which can multiply the yield",
    "Take the yield as a lower bound, or use molecular dynamics.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sputtering(OfBeam):
    """What leaves a flat surface for each ion that strikes it.

    Attributes
    ----------
    tilt : float or ndarray
        The angle between the beam and the surface's normal, in degrees.
    total_yield : float or ndarray
        The sputtered atoms for each ion.
    yield_error : float or ndarray
        One standard deviation of `total_yield`. The error is that of the logarithm, so the band of
        n errors runs over the factor exp(±n × yield_error / total_yield).
    yields : dict
        The partial yield of each element, by its chemical symbol.
    particle_reflection, energy_reflection : float or ndarray
        The fraction of the ions, and of the beam's energy, that is backscattered.
    threshold_energy : float
        Below this energy the yield is zero. It is in the beam's `energy_unit`.
    """

    tilt: Values
    total_yield: Values
    yield_error: Values
    particle_reflection: Values
    energy_reflection: Values
    yields: Mapping[str, Values] = field(repr=False)
    _threshold: float = field(repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "energy": "energy",
        "tilt": "angle",
        **dict.fromkeys(["total_yield", "yield_error", "particle_reflection", "energy_reflection"]),
    }

    @property
    def threshold_energy(self) -> float:
        """Below this energy, in the beam's `energy_unit`, the yield is zero."""
        return float(self._threshold * self._units.factor("energy"))

    def to_dict(self) -> dict[str, Any]:
        """Flat columns for ``pandas.DataFrame``. A compound adds one for each partial yield."""
        partial = self.yields.items() if len(self.yields) > 1 else ()
        return super().to_dict() | {f"yield_{symbol}": np.ravel(x) for symbol, x in partial}


class SputteringSolver:
    """The closed form for one ion and one material, times the fitted correction.

    `systems` has the ion and then a recoil of each kind of atom. `binding` has the surface binding
    energies that replace the cohesive ones.
    """

    def __init__(self, systems: Sequence[AmorphousSystem], binding: Mapping[str, float]) -> None:
        self._systems = systems
        self._solution: HalfSpace | None = None
        self.ion, self.target = systems[0].ion, systems[0].target
        atoms = self.target.elements
        self.binding = np.array([binding.get(a.symbol, surface.cohesive_energy(a)) for a in atoms])
        if self.binding.min() < _LEAST_BINDING * (1 - 1e-9):
            raise MissingInputError(
                f"{atoms[self.binding.argmin()].symbol} is too weakly bound for the theory of "
                "linear cascades; if it is held in a solid, give its surface_binding_energy"
            )
        self.thresholds = surface.threshold_energy(self.ion.mass, self.target.masses, self.binding)

    def uncorrected(self, energy: Array, tilt: Array) -> Array:
        """The yield of each kind of atom and the two reflection coefficients, before the fit."""
        top = energy.max(initial=0)
        solution = self._solution
        if solution is None or solution.top < top:
            top = 10 ** max(np.ceil(np.log10(max(top, 1)) - 1e-6), 7) * (1 + 1e-5)
            barriers = surface.BARRIER_FRACTION * self.binding
            solution = self._solution = HalfSpace(self._systems, barriers, top)
        found = solution(np.maximum(energy, CUTOFF_ENERGY), cosine_of(tilt))
        found[:-2] *= np.maximum(1 - (self.thresholds[:, None] / energy) ** 4, 0)
        found[-2] = np.minimum(found[-2], 1) * (energy > CUTOFF_ENERGY)
        found[-1] = np.minimum(found[-1], found[-2])
        return found

    def __call__(
        self,
        energies: Values,
        tilts: Values,
        fit: Callable[[Element, Element], surface.Correction] = surface.fitted_correction,
    ) -> Sputtering:
        """The result at energies in meV and tilts in degrees, which broadcast."""
        shape = np.broadcast(energies, tilts).shape
        energy, tilt = (np.broadcast_to(x, shape).ravel() for x in (energies, tilts))
        found, atoms = self.uncorrected(energy, tilt), self.target.elements
        # All elements get the mean correction, so that their ratios are those of the theory.
        fractions = self.target.densities / self.target.atoms_per_volume
        x = np.log(energy / self.thresholds[:, None])
        curves = [fit(self.ion, atom)(own) for atom, own in zip(atoms, x, strict=True)]
        correction, error = np.tensordot(fractions, curves, 1)
        foreign = min(4 * (1 - max(self.target.atomic_fractions.values())), 1)
        obliqueness = 1 - cosine_of(tilt)
        unfitted = (_COMPOUND_ERROR * foreign) ** 2 + (_TILT_ERROR * obliqueness) ** 2
        error = np.sqrt(error**2 + unfitted)
        factor = np.exp(correction)
        partial = found[:-2] * factor
        total = partial.sum(axis=0)
        warn_all(self._warnings(energy, tilt, factor))

        def shaped(values: Array) -> Values:
            return values.reshape(shape) if shape else float(values[0])

        symbols = np.array([atom.symbol for atom in atoms])
        return Sputtering(
            energy=shaped(energy),
            tilt=shaped(tilt),
            total_yield=shaped(total),
            yield_error=shaped(total * error),
            particle_reflection=shaped(found[-2]),
            energy_reflection=shaped(found[-1]),
            yields={s: shaped(partial[symbols == s].sum(axis=0)) for s in self.target.symbols},
            _threshold=float(self.thresholds.min()),
            note=self._note(energy),
        )

    @property
    def planar_potential(self) -> float:
        """Lindhard's continuum potential 2πZ₁Z₂e²an of one layer with n atoms in each Å²."""
        target, number = self.target, self.ion.number
        screening_length = 0.4685 / np.sqrt(number ** (2 / 3) + target.numbers ** (2 / 3))
        per_area = target.densities / np.cbrt(target.atoms_per_volume)
        return float(2 * np.pi * COULOMB * number * per_area @ (target.numbers * screening_length))

    def grazes(self, energy: Array, tilt: Array) -> Any:
        """Where the surface's atoms turn the ion together."""
        turned = energy * cosine_of(tilt) ** 3 < _GRAZING_FRACTION * self.planar_potential
        return turned & (np.abs(tilt) > _LEAST_GRAZING_TILT)

    def _warnings(self, energy: Array, tilt: Array, factor: Array) -> Iterator[Caveat]:
        if not energy.size:
            return
        yield from self._systems[0].check(energy.max())
        if (grazes := self.grazes(energy, tilt)).any():
            cause = f"and tilts from {np.abs(tilt[grazes]).min():g}° {_GRAZING.cause}"
            distinct = np.unique(energy)
            caveat = replace(_GRAZING, cause=cause)
            yield from at_energies(caveat, distinct, np.isin(distinct, energy[grazes]))
        if self.ion.number >= _SPIKE_ION:
            distinct, first = np.unique(energy, return_index=True)
            normal = self.uncorrected(distinct, 0 * distinct)[:-2].sum(axis=0) * factor[first]
            yield from at_energies(_SPIKE, distinct, normal > _SPIKE_YIELD)
        ion, fractions = self.ion.symbol, self.target.atomic_fractions
        if ion in ("O", *_HALOGENS) or (ion in ("H", "N") and fractions.get("C", 0) > 0.1):
            cause = (
                f"{ion} ions react with the surface. Chemistry is left out, and can raise the "
                "yield by volatile molecules, or lower it by a stable film"
            )
            yield Caveat(MissingPhysicsWarning, cause, "Use a yield measured at your conditions.")
        if sum(fractions.get(symbol, 0) for symbol in ("H", *_HALOGENS)) > 0.3:
            cause = (
                "ices, polymers and halides also erode by electronic excitation and as molecules, "
                "which is left out"
            )
            yield Caveat(MissingPhysicsWarning, cause, "Take the yield as a lower bound.")

    def _note(self, energy: Array) -> str:
        binding = dict(zip((a.symbol for a in self.target.elements), self.binding, strict=True))
        each = " and ".join(f"{x / EV:.3g} eV for {symbol}" for symbol, x in binding.items())
        threshold = BeamUnits().quoted(self.thresholds.min(), "energy", 3)
        note = (
            f"The surface is flat, and its binding energy is {each}. The threshold is {threshold}."
        )
        if len(binding) > 1:
            note += (
                " The yields are those of the fresh surface, before preferential sputtering "
                "changes its composition. No measurement on a compound backs them, so their error "
                "is wider."
            )
        if energy.min(initial=np.inf) < (
            slow := _SLOW_FRACTION * self.planar_potential + LEAST_BINARY
        ):
            note += (
                f" Below {BeamUnits().quoted(slow, 'energy', 2)} the reflection is only a lower "
                "bound, since the ion meets several atoms at once and counts as stopped below "
                f"{CUTOFF_ENERGY / EV:g} eV."
            )
        return note
