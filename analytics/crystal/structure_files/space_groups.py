"""The symmetries that a CIF may mean. It often leaves the origin or the axes open."""

import re
from collections.abc import Callable
from typing import NamedTuple

import gemmi
import numpy as np

from ...support.validation import Array

NO_SYMMETRY = "no symmetry, since the file gives none"


class Setting(NamedTuple):
    """One reading of the symmetry."""

    name: str
    operations: list[gemmi.Op]


def settings_of(values: Callable[..., list[str]], cell: Array) -> list[Setting]:
    """Operators are trusted first, then Hall's symbol, then the name and last the number.

    `values` gives the entries under the first of some data names that the file has.
    """
    listed = values("space_group_symop_operation_xyz", "symmetry_equiv_pos_as_xyz")
    hall = values("space_group_name_Hall", "symmetry_space_group_name_Hall")
    name = values(
        "space_group_name_H-M_alt", "symmetry_space_group_name_H-M", "space_group_name_H-M_full"
    )
    number = values("space_group_IT_number", "symmetry_Int_Tables_number")
    try:
        operations = [gemmi.Op(text.replace(" ", "").lower()) for text in listed]
        if len(operations) > 1 or (operations and not (hall or name or number)):
            found = [Setting("its listed operators", operations)]
        elif hall:
            found = [Setting(f"the Hall symbol {hall[0]!r}", list(gemmi.symops_from_hall(hall[0])))]
        elif name or number:
            code = values("space_group_IT_coordinate_system_code")
            found = _named(next(iter(name), ""), next(iter(number), ""), next(iter(code), ""))
        else:
            found = [Setting(NO_SYMMETRY, [gemmi.Op()])]
    except RuntimeError as error:
        raise ValueError(f"its symmetry cannot be read ({error!s:.100})") from None
    if fitting := [setting for setting in found if _fits(setting.operations, cell)]:
        return fitting
    raise ValueError(f"its cell does not have the shape that {found[0].name} needs")


def _named(name: str, number: str, code: str) -> list[Setting]:
    """Both origins, or both kinds of rhombohedral axes, unless the file chooses."""
    # Z is the German Zentrum, an origin on a centre of inversion, and S is the other origin.
    suffix = re.search(
        r"(?i)(\s*:\s*|\s+O|\s*\(?origin( choice)?\s*)([12RH])\)?$|\s+([SZRH]{1,2})$", name
    )
    choice = (suffix[3] or suffix[4] if suffix else code)[:1].upper()
    choice = {"S": "1", "Z": "2"}.get(choice, choice)
    bare = re.sub(r"[_()]", "", name[: suffix.start()] if suffix else name)
    whole = int(number) if number.isdigit() and 0 < int(number) <= 230 else 0
    # The older names of cubic groups have no bar.
    spellings = bare, re.sub(r"(?<=[a-z])\s*3", " -3", bare.replace("M", "m"))
    group = next(filter(None, map(gemmi.find_spacegroup_by_name, filter(None, spellings))), None)
    if not group and whole and not name:
        group = gemmi.find_spacegroup_by_number(whole)
    if not group:
        raise ValueError(f"its space group {name or number!r} is unknown; list its operators")
    if whole not in (0, group.number):
        raise ValueError(f"its space group {name!r} has the number {group.number}, and not {whole}")
    variants = [other for other in gemmi.spacegroup_table_itb() if other.hm == group.hm] or [group]
    chosen = [other for other in variants if other.ext == choice] or variants
    return [
        Setting(
            f"{other.hm} in origin choice {other.ext}" if other.ext in "12" else other.xhm(),
            list(other.operations()),
        )
        for other in chosen
    ]


def _fits(operations: list[gemmi.Op], cell: Array) -> bool:
    """Whether the operations keep the lengths and the angles of the cell, to about a per cent."""
    rotations = np.array([operation.float_seitz() for operation in operations])[:, :3, :3]
    metric, sides = cell @ cell.T, np.linalg.norm(cell, axis=1)
    change = rotations.transpose(0, 2, 1) @ metric @ rotations - metric
    return bool(np.abs(change / np.outer(sides, sides)).max() < 0.02)
