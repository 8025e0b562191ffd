"""A table in the layout of SRIM-2013, which Geant4 users, Garfield++ and many scripts read.

The readers depend on the order of the lines, on the lengths of the rulers and on some blanks. One
of them fails on the line that SRIM writes for a gas, so that line is left out.
"""

from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ....analytics.atoms import COULOMB
from ....analytics.atoms.composition import Composition
from ....analytics.atoms.elements import Element
from ....analytics.support.units.beam_units import stopping_size, stopping_unit
from ....analytics.support.units.table import find_unit, size_of

if TYPE_CHECKING:
    from ...beam import Beam

#: SRIM's units of stopping, in the order in which SR.IN numbers them from 1.
UNITS = (
    *("eV / Angstrom", "keV / micron", "MeV / mm", "keV / (ug/cm2)", "MeV / (mg/cm2)"),
    *("keV / (mg/cm2)", "eV / (1E15 atoms/cm2)", "L.S.S. reduced units"),
)
_RULER = " " + "=" * 66
_SCREENING = 0.4685  # 0.8853 Bohr radii, in Å


def is_reduced(unit: str) -> bool:
    """Whether this names the reduced units of Lindhard, Scharff and Schiøtt."""
    return isinstance(unit, str) and re.sub(r"\W", "", unit).lower().startswith("lss")


def srim_table(beam: Beam, energy: ArrayLike, unit: str) -> str:
    """The text of the table, for energies in the beam's unit."""
    from importlib.metadata import version

    import periodictable

    if beam.thicknesses != (np.inf,):
        raise ValueError("SRIM's table is for one material without a thickness, and not for layers")
    ion, target, title = beam._ion, beam.materials[0]._composition, _title(unit)
    sizes = [stopping_size(x, target.mass_density, target.atoms_per_volume) for x in UNITS[:-1]]
    size = dict(zip(UNITS, [*sizes, _reduced_size(ion, target)], strict=True))
    # The rows are calculated at the energies as they are printed.
    energies = list(dict.fromkeys(map(_energy, np.unique(beam._launch(energy)[0]))))
    loss, depths = beam.stopping(energies, "meV/Å"), beam.range(energies)
    columns = (
        loss.electronic,
        loss.nuclear,
        depths.mean_depth,
        depths.std_depth,
        depths.lateral_spread,
    )
    mass_fractions = target.densities * target.masses / (target.densities @ target.masses)
    name = periodictable.elements[ion.number].name.title()
    lines = [
        _RULER,
        f"              SRIM version ---> chaindrag-{version('chaindrag')}, in the layout of "
        "SRIM-2013.00",
        f"              Calc. date   ---> {datetime.date.today():%B %d, %Y} ",
        _RULER,
        "",
        f" Disk File Name = {name} in "
        f"{beam.materials[0].name.encode('ascii', 'replace').decode():.60}",
        "",
        f" Ion = {name} [{ion.number}] , Mass = {ion.mass:.3f} amu",
        "",
        f" Target Density = {target.mass_density:11.4E} g/cm3 = "
        f"{target.atoms_per_volume * 1e24:.4E} atoms/cm3",
        " ======= Target  Composition ========",
        "    Atom   Atom   Atomic    Mass     ",
        "    Name   Numb   Percent   Percent  ",
        "    ----   ----   -------   -------  ",
        *(
            f"{atom.symbol:>7}{atom.number:7d}    "
            f"{100 * density / target.atoms_per_volume:06.2f}    {100 * mass:06.2f}   "
            for atom, density, mass in zip(
                target.elements, target.densities, mass_fractions, strict=True
            )
        ),
        " " + "=" * 36,
        " Bragg Correction = 0.00%",
        f" Stopping Units =  {title} ",
        " See bottom of Table for other Stopping units ",
        "",
        "        Ion        dE/dx      dE/dx     Projected  Longitudinal   Lateral",
        "       Energy      Elec.      Nuclear     Range     Straggling   Straggling",
        "  --------------  ---------- ---------- ----------  ----------  ----------",
        *(
            f"{text:>11}  {electronic / size[title]:10.3E} {nuclear / size[title]:10.3E} "
            + "".join(map(_length, lengths))
            for text, electronic, nuclear, *lengths in zip(energies, *columns, strict=True)
        ),
        "-" * 59,
        " Multiply Stopping by        for Stopping Units",
        " -------------------        ------------------",
        *(f"{size[title] / size[other]:12.4E}                {other}" for other in UNITS),
        _RULER,
    ]
    return "".join(f"{line}\r\n" for line in lines)


def _title(unit: str) -> str:
    """SRIM's name for a unit. Of two units of one size, the one with the same energy is taken."""
    if is_reduced(unit):
        return UNITS[-1]
    wanted = find_unit(unit := stopping_unit(unit), None, large=True)
    assert wanted
    same = [
        title
        for title in UNITS[:-1]
        if (own := find_unit(title, None, large=True))
        and own.dimension == wanted.dimension
        and np.isclose(own.size, wanted.size, atol=0)
    ]
    if not same:
        raise ValueError(f"SRIM's table has no unit {unit!r}; use one of {', '.join(UNITS)}")
    return next((title for title in same if title[:3] in unit), same[0])


def _reduced_size(ion: Element, target: Composition) -> float:
    """The stopping power in meV/Å at which dε/dρ is one, for the target's mean atom.

    The source is J. Lindhard, M. Scharff and H. E. Schiøtt, Mat. Fys. Medd. 33, no. 14 (1963).
    """
    number, mass = (
        np.array([target.numbers, target.masses]) @ target.densities / target.atoms_per_volume
    )
    screening = _SCREENING / np.hypot(np.cbrt(ion.number), np.cbrt(number))
    strength = 4 * np.pi * screening * ion.number * number * COULOMB * target.atoms_per_volume
    return float(strength * ion.mass / (ion.mass + mass))


def _energy(energy: float) -> str:
    """An energy in meV, with two decimals or with as many as five digits need."""
    unit = "MeV" if energy >= 0.99999 * size_of("MeV") else "keV"
    value = float(f"{energy / size_of(unit):.5g}")
    return f"{np.format_float_positional(value, min_digits=2)} {unit}"


def _length(length: float) -> str:
    if length < 9999.5:
        return f"{length:7.0f} A   "
    unit = "um" if length < 999.995 * size_of("um") else "mm"
    return f"{length / size_of(unit):7.2f} {unit}  "
