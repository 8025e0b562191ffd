"""What a beam leaves at each depth: energy, damage and ions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ...analytics.support.results import Tabular
from ...analytics.support.validation import Array
from .tally import SCORES


class InBins(Tabular):
    """The base class of the results against depth."""

    edges: Array

    @property
    def depth_from(self) -> Array:
        """The top of each bin, in Å."""
        return self.edges[:-1]

    @property
    def depth_to(self) -> Array:
        """The bottom of each bin, in Å."""
        return self.edges[1:]

    @property
    def depth(self) -> Array:
        """The middle of each bin, in Å."""
        return (self.depth_from + self.depth_to) / 2


@dataclass(frozen=True, eq=False)
class Profile(InBins):
    """What a fluence of ions leaves at each depth.

    Attributes
    ----------
    edges : ndarray, shape (bins + 1,)
        The edges of the bins, in Å. They are the columns `depth_from` and `depth_to`.
    concentration : ndarray, shape (bins,)
        The concentration of the stopped ions, in cm⁻³.
    vacancies : ndarray, shape (bins,)
        The vacancies of the NRT model, in cm⁻³. None has healed.
    dpa : ndarray, shape (bins,)
        The displacements per atom: the vacancies over the atoms.
    """

    edges: Array
    concentration: Array
    vacancies: Array
    dpa: Array
    note: str = ""

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["depth_from", "depth_to"], "length"),
        **dict.fromkeys(["concentration", "vacancies"], "concentration"),
        "dpa": None,
    }


@dataclass(frozen=True, eq=False)
class Deposition(InBins):
    """What one ion deposits in each Å of depth, in the mean.

    Energy is scored where the ion loses it, since recoils and δ-rays are not followed. Each error
    is one standard error of the sampling, and not of the model.

    Attributes
    ----------
    edges : ndarray, shape (bins + 1,)
        The edges of the bins, in Å. They are the columns `depth_from` and `depth_to`.
    electronic, electronic_error : ndarray, shape (bins,)
        The ion's loss to electrons, in eV/Å. For a fast ion this is the Bragg curve.
    nuclear, nuclear_error : ndarray, shape (bins,)
        Its loss to recoils, in eV/Å.
    damage, damage_error : ndarray, shape (bins,)
        The damage energy of the recoils above the displacement energy, in eV/Å. It is the part of
        `nuclear` that the recoils do not pass on to electrons.
    vacancies, vacancies_error : ndarray, shape (bins,)
        The vacancies of the NRT model, in 1/Å.
    """

    edges: Array
    electronic: Array
    nuclear: Array
    damage: Array
    vacancies: Array
    electronic_error: Array
    nuclear_error: Array
    damage_error: Array
    vacancies_error: Array
    note: str = ""

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["depth_from", "depth_to"], "length"),
        **{
            f"{score}{suffix}": "per length" if score == "vacancies" else "deposit"
            for score in SCORES
            for suffix in ("", "_error")
        },
    }
