"""Fast ions, and the distributions behind a foil and in depth."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analytics import Material
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV, FINE_STRUCTURE, bethe
from ...analytics.support.warnings import collected_warnings
from ...random_walk.amorphous.foil import BehindFoil, through
from ...random_walk.amorphous.profile_shapes import MOST_QUANTILE_ERROR
from ...random_walk.amorphous.ranges import RangeSolver
from ...random_walk.amorphous.slowing_down import Foils
from .beam_systems import KEV, system_of, walked
from .check import Check, worst
from .published import rows_of

# The package's aims for a width: in the median, and at worst.
_MEDIAN_AIM, _WORST_AIM = 0.02, 0.08
_CENTRAL = (
    0.158655,
    0.841345,
)  # the quantiles that are one standard deviation from a Gaussian's mean
# ΔL and X of bare ions at an energy in MeV/u, from a separate implementation that agrees with
# ATIMA.
_LINDHARD_SORENSEN = (1, 1000, 0.010, 0.620), (54, 100, -0.217, 1.225), (92, 30, -1.377, 1.288)
# SR-NIEL 7 (M. J. Boschini, P. G. Rancoita and M. Tacconi): the target, its displacement energies
# in eV, and the NIEL at energies in keV.
_SR_NIEL: tuple[tuple[str, Any, dict[int, float]], ...] = (
    ("Si", 21, {10: 2.5802, 100: 0.4798, 2000: 0.033142}),
    ("GaAs", 21, {10: 1.2704, 100: 0.32118, 2000: 0.026588}),
    ("SiC", {"Si": 35, "C": 21}, {100: 0.46144, 2000: 0.030236}),
)
# Projected angles of protons in aluminium: keV, mg/cm², θ₀ in mrad and its error, and the source.
_MEASURED_ANGLES = (
    (766, 1.37, 54.8, 2.5, "Bichsel (1958)"),
    (158_600, 216.0, 3.534, 0.491, "Gottschalk and others (1993)"),
)


def _layer(row: dict[str, Any], straggling: str = "yang") -> list[tuple[AmorphousSystem, float]]:
    material = Material(row["target"], row["density"])
    return [(system_of(row["ion"], material, None, row["mass"], straggling), row["thickness"])]


def _behind(row: dict[str, Any], straggling: str = "yang") -> BehindFoil:
    return through(Foils(_layer(row, straggling)), row["energy_keV"] * KEV, row["tilt"])


def _half_width(quantiles: Any) -> float:
    return float(np.ptp(quantiles) / 2 / KEV)


def fast_ions() -> Iterator[Check]:
    """The terms of Bethe's formula, and the error bar where theory is good."""
    from scipy.special import digamma

    for charge, energy, *stored in _LINDHARD_SORENSEN:
        ours = bethe.lindhard_sorensen(
            np.array([charge]), bethe.Speed.at(np.array([1e6 * EV * energy]))
        )
        for name, (value,), theirs in zip(("ΔL", "X"), ours, stored, strict=True):
            yield Check(
                f"Lindhard–Sørensen {name}, Z = {charge} at {energy} MeV/u", value, theirs, 1e-3
            )
    for eta in 0.3, 1.0, 3.0:
        beta = 0.01  # Mott's term is of the order αZβ, which is then 3·10⁻⁴ at most.
        speed = bethe.Speed(np.array([beta**2]), np.array([1 / (1 - beta**2)]))
        ours = bethe.lindhard_sorensen(np.array([eta * beta / FINE_STRUCTURE]), speed)
        bloch = digamma(1) - digamma(1 + 1j * eta).real
        yield Check(f"ΔL of a slow ion against Bloch's term, η = {eta:g}", ours[0][0], bloch, 1e-3)
    for row in rows_of("pycatima"):
        system = system_of(row["ion"], material := Material(row["target"]))
        ours = system.electronic(1e3 * KEV * row["energy_MeV_per_u"] * system.ion.mass)
        name = f"pycatima, {row['energy_MeV_per_u']:g} MeV/u {row['ion']} in {row['target']}"
        yield worst(name, ours / (10 * material.density), row["MeV_cm2_per_g"], 0.04)
    depths = RangeSolver(system_of("H", Material("water"))).depths(150e3 * KEV, 0.0)
    yield Check(
        "error bar of the range of 150 MeV H in water",
        depths.depth_error / depths.mean_depth,
        0.01,
        0.005,
    )


def damage() -> Iterator[Check]:
    """The NIEL of protons against SR-NIEL's, in MeV cm²/g, to the package's aim of 4%."""
    for target, thresholds, quoted in _SR_NIEL:
        material = Material(target, displacement_energy=thresholds)
        niel = system_of("H", material).damage(KEV * np.array(list(quoted), float))[0]
        ours = niel / (10 * material.density)
        yield worst(f"NIEL of protons in {target}", ours, list(quoted.values()), 0.04)


def widths() -> Iterator[Check]:
    """A separate implementation of the same sums, and two measured angles."""
    rows = rows_of("foils")
    errors: dict[str, Any] = {}
    for row in rows:
        ours = {"angle_mrad": 1e3 * np.radians(_behind(row).angular_spread)}
        for suffix, model in ("", "yang"), ("_chu", "chu"):
            out = _behind(row, model)
            ours |= {
                f"fwhm{suffix}": out.fwhm / KEV,
                f"half_68{suffix}": _half_width(out.quantile(_CENTRAL)),
            }
        for name, value in ours.items():
            errors.setdefault(name, []).append(abs(value / row[name] - 1))
    for name, column in errors.items():
        yield Check(f"stored foils, {name}: median error", float(np.median(column)), 0, _MEDIAN_AIM)
        yield Check(f"stored foils, {name}: worst of {len(rows)}", max(column), 0, _WORST_AIM)
    aluminium = Material("Al")
    for energy, areal, measured, error, source in _MEASURED_ANGLES:
        foils = Foils([(system_of("H", aluminium), 1e5 * areal / aluminium.density)])
        angle = 1e3 * np.radians(through(foils, energy * KEV, 0.0).angular_spread)
        yield Check(
            f"θ₀ of {energy / 1000:g} MeV H in Al [mrad], {source}", angle, measured, 2 * error
        )


def limits() -> Iterator[Check]:
    """Landau's distribution, for 1 GeV protons in 300 µm of silicon.

    His most probable loss is ξ[ln(2mc²β²γ²ξ/I²) + 0.200 − β² − δ], and his FWHM is 4.018 ξ.
    """
    system, thickness, energy = system_of("H", Material("Si")), 3e6, 1e6 * KEV
    out, target = through(Foils([(system, thickness)]), energy, 0.0), system.target
    speed = bethe.Speed.at(energy / system.ion.mass)
    xi = 153.5375 * KEV * 14 / 28.085 * target.mass_density * thickness * 1e-8 / speed.beta_squared
    number = np.log(speed.largest_transfer * xi / target.excitation_energy**2) + 0.2
    mode = xi * (number - speed.beta_squared - bethe.density_effect(speed, target))
    yield worst("Landau's FWHM [keV]", out.fwhm / KEV, 4.018 * xi / KEV, 0.02)
    yield worst(
        "Landau's most probable loss [keV]",
        (energy - out.most_probable_energy) / KEV,
        mode / KEV,
        0.02,
    )


def sampled(full: bool) -> Iterator[Check]:
    """The Monte Carlo behind the same foils. Sampling leaves about 1% in a width."""
    ours, theirs, gain = [], [], -np.inf
    for row in rows_of("foils"):
        energy = row["energy_keV"] * KEV
        ions = walked(_layer(row), energy, row["tilt"], 100_000 if full else 15_000)
        ours.append(_half_width(_behind(row).quantile(_CENTRAL)))
        theirs.append(_half_width(np.quantile(ions.exit_energy, _CENTRAL)))
        gain = max(gain, np.mean(ions.exit_energy > energy))
    yield worst(
        f"Monte Carlo, half of the central 68% [keV]: worst of {len(ours)} foils",
        ours,
        theirs,
        _WORST_AIM,
    )
    yield Check("Monte Carlo, ions that gain energy in a foil", gain, 0, 0)


def depth_quantiles(full: bool) -> Iterator[Check]:
    """The deep edge of a fast ion's profile, which must come without a warning."""
    for ion, target, energy in (
        ("He", "Si", 2000),
        ("H", "Au", 1000),
        ("B", "PMMA", 200),
        ("P", "Si", 1000),
    ):
        system, fractions = system_of(ion, Material(target)), [0.5, 0.99, 0.999]
        with collected_warnings() as given:
            ours = RangeSolver(system).depths(energy * KEV, 0.0).quantile(fractions)
        theirs = walked([(system, np.inf)], energy * KEV, 0, 100_000 if full else 15_000).quantile(
            fractions
        )
        name = f"Monte Carlo, 50% to 99.9% depths of {energy} keV {ion} in {target}: worst"
        yield worst(name, np.nan * ours if given else ours, theirs, MOST_QUANTILE_ERROR)
