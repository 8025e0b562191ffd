"""Directions in a crystal as users write them, with three indices or with four."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..support.results import in_words
from ..support.validation import Array, real_array
from ..support.warnings import Caveat, InputWarning
from . import geometry
from .structure import Structure


def joined_indices(text: str) -> list[str]:
    """The three or four indices of a text such as "11-20". Any other text has none."""
    return re.findall(r"-?\d", text) if re.fullmatch(r"(-?\d){3,4}", text) else []


def direction_in(structure: Structure, axis: ArrayLike) -> Array:
    """A direction in the unit cell's vectors, from three indices, from four, or from "[11-20]"."""
    if isinstance(axis, str):
        digits = joined_indices(axis.replace("−", "-").strip("[]<> "))
        if not digits:
            raise ValueError(f"axis must be numbers, or digits such as '11-20'; got {axis!r:.60}")
        axis = [int(index) for index in digits]
    indices = real_array("axis", axis, -1e3, 1e3)
    if indices.shape not in ((3,), (4,)):
        raise ValueError(
            "axis must be three numbers, in the unit cell's vectors, or four in a hexagonal "
            f"crystal; got {axis!r}"
        )
    if (largest := np.abs(indices).max()) < 1e-9:
        if not largest:
            raise ValueError("axis must be a direction, such as (1, 1, 0), and not zero")
        indices = indices / largest
    return indices if indices.size == 3 else _from_four(structure, indices)


def _from_four(structure: Structure, indices: Array) -> Array:
    """Weber's indices [u v t w] refer to three equal vectors at 120°, and to the c axis."""
    if abs(indices[:3].sum()) > 1e-9 * np.abs(indices).max():
        raise ValueError(
            f"the first three of four indices must sum to zero; got [{in_words(tuple(indices))}]"
        )
    for shift in range(3):
        a, b, c = cell = np.roll(structure.conventional_cell, shift, axis=0)
        metric = cell @ cell.T / (a @ a)
        if np.allclose(np.abs([metric[1, 1], metric[0, 1], *metric[2, :2]]), [1, 0.5, 0, 0]):
            b = b - a if a @ b > 0 else b
            direction = indices @ np.array([a, b, -a - b, c]) @ np.linalg.inv(structure.unit_cell)
            return np.array(geometry.lattice_indices(direction) or direction, float)
    raise ValueError(f"four indices need a hexagonal crystal, which {structure.name} is not")


def doubts_about(structure: Structure, direction: Array) -> Iterator[Caveat]:
    """Whether the same indices would mean another wafer in the conventional cell.

    Indices that become simpler there have evidently been converted already.
    """
    cells = structure.unit_cell, structure.conventional_cell
    given, usual = (direction @ cell / np.linalg.norm(direction @ cell) for cell in cells)
    conventional = structure.in_conventional_cell(direction)
    converted = np.count_nonzero(conventional) < np.count_nonzero(direction)
    if np.abs(structure.rotations @ given @ usual).max() < 1 - 1e-6 and not converted:
        name, meant = in_words(tuple(direction)), usual @ np.linalg.inv(structure.unit_cell)
        meant = (meant / np.abs(meant).max()).round(4) + 0.0
        yield Caveat(
            InputWarning,
            f"the cell of {structure.name} is not the conventional one, so its [{name}] is "
            f"[{in_words(conventional)}] of the conventional cell, in which wafers are named",
            f"For a [{name}] wafer give the conventional cell, or the axis "
            f"{in_words(tuple(meant))}.",
        )
