"""Warnings for results outside the region in which a model was found to hold."""

from dataclasses import dataclass

import numpy as np

from ..chain import mode_variance
from ..checks import Array, warn
from ..system import System, fourier_form

_MOST_OVERLAP = 0.01
_LEAST_MARGIN = 3.0


@dataclass(frozen=True)
class Domain:
    """Where a model holds. The numbers come from the map in ``docs/models.md``."""

    least_height: float  #: (E − capture energy)/max|Φ|
    most_coupling: float  #: max|Φ|/Wλ²: the recoil under the peak force, against the width
    remedy: str
    least_thermal_ratio: float = 0.0  #: E over the energy of the slowest mode
    least_pace: float = 0.0  #: v/2πλ, on a moving chain
    least_final_pace: float = 0.0  #: the same at the energy max|Φ|, for a range
    most_blur: float = np.inf  #: C₀(0)/λ²


def check_validity(
    system: System, domain: Domain, speed: Array, variance: Array, *, stopping: bool = False
) -> None:
    """Warn once, naming each quantity past its limit.

    With `stopping`, the speeds are launches, and the ion goes on through all the lower ones.
    """
    chain, form = system.chain, fourier_form(system)
    if not speed.size or not form.strength:
        return
    check_overlap(system)
    slowest = float(speed.min())
    energy = float(system.kinetic_energy(slowest))
    height = (energy - system.capture_energy) / form.strength
    heat = float(mode_variance(chain, np.ones(1))[0])
    pace = slowest / (2 * np.pi * form.width)
    # Each is (name, value, least or most allowed).
    lower = [("(E − E_capture)/|Φ₀|", height, (2 if stopping else 1) * domain.least_height)]
    if stopping:  # an ion that ends up this slow spends most of its passes there
        last = float(system.speed(form.strength)) / (2 * np.pi * form.width)
        lower.append(("v/2πλ at the energy |Φ₀|", last, domain.least_final_pace))
    if chain.temperature is not None:
        gap = system.kinetic_energy(speed) - system.capture_energy
        margin = np.min(gap / np.maximum(np.sqrt(variance), 1e-150))
        lower += [
            ("(E − E_capture)/σ", margin, _LEAST_MARGIN),
            ("E/ω_T", energy / heat, domain.least_thermal_ratio),
            ("v/2πλ", pace, domain.least_pace),
        ]
    upper = [
        (
            "the coupling |Φ₀|/Wλ²",
            form.strength / chain.omega_fast / form.width**2,
            domain.most_coupling,
        ),
        ("the broadening C₀(0)/λ²", chain.displacement_variance / form.width**2, domain.most_blur),
    ]
    if pace > 4 * chain.omega_fast and energy > 100 * (form.strength + heat):
        upper = []  # the pass is over before the mass can move
    causes = [f"{name} is {x:.3g}, below {limit:g}" for name, x, limit in lower if x < limit]
    causes += [f"{name} is {x:.3g}, above {limit:g}" for name, x, limit in upper if x > limit]
    if causes:
        warn(f"{'; '.join(causes)}: {domain.remedy}")


def check_overlap(system: System) -> None:
    """Warn if the ion is never free of the masses, so that passes are not separate events."""
    form, chain = fourier_form(system), system.chain
    beyond = chain.spacing * np.linspace(0.5, 1.5, 21)
    midway = 2 * np.abs(form.broadened(beyond, chain.displacement_variance)[0]).max()
    if midway > _MOST_OVERLAP * form.strength:
        warn(
            f"neighbouring potentials overlap: midway they reach {midway / form.strength:.1%} "
            f"of |Φ₀|, above {_MOST_OVERLAP:.0%}, so passes are not separate events"
        )
