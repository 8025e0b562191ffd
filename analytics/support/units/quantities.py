"""Numbers that carry units or a mask. They are converted or refused, and never stripped.

Quantities of pint and astropy are known by their attributes, so neither library is imported. An
array of xarray or pandas may instead carry a label, ``attrs["units"]``, from the table of units,
and text such as "30 keV" may end in a unit of that table.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import WrongKindError
from .table import REDUCED, find_unit, size_of
from .typed import split_unit, typed_quantity

_ELEMENTARY_CHARGE = 1.602176634e-19  # in coulombs, exactly
# The spellings that both libraries understand.
_SPELLINGS = {"Å": "angstrom", "²": "**2", "³": "**3", "eV s": "eV*s"}
_FREQUENCIES = {
    r"rad|deg|turn|cycle": "rad/ps",
    r"hz|hertz": "THz",
    r"^1 ?/ ?\w*(m|meter)$|cm\W*1|cm⁻¹|reciprocal|kayser": "1/cm",
}


def _is_quantity(value: Any) -> bool:
    unit = getattr(value, "units", getattr(value, "unit", None))
    return callable(getattr(value, "to", None)) and unit is not None


def _label(value: Any) -> str:
    """The unit in an array's attributes, unless there is none or it says that there is none."""
    attributes = getattr(value, "attrs", None)
    text = (
        str(attributes.get("units", attributes.get("unit")) or "")
        if isinstance(attributes, dict)
        else ""
    )
    return "" if find_unit(text) is REDUCED or _is_quantity(_unwrapped(value)) else text


def _unit_text(value: Any) -> str:
    return _label(value) or str(
        getattr(value := _unwrapped(value), "units", getattr(value, "unit", ""))
    )


def _unwrapped(value: Any) -> Any:
    """The quantity inside a Series, a DataArray or an astropy Column, or else the value itself."""
    if type(value).__module__.startswith("pandas"):
        return getattr(getattr(value, "array", None), "quantity", value)
    if type(value).__module__.startswith("xarray"):
        return getattr(value, "data", value)
    if type(value).__module__.startswith("astropy.table") and _is_quantity(value):
        return value.quantity
    return value


def _entries(value: Any) -> list[Any] | None:
    """Those entries of a list or an array of objects that could be more than a plain number."""
    if getattr(getattr(value, "dtype", None), "kind", "") in ("O", "U") and not _is_quantity(value):
        value = np.ravel(value).tolist()
    if isinstance(value, list | tuple):
        return [entry for entry in value if not isinstance(entry, int | float)]
    return None


def has_units(value: Any) -> bool:
    """Whether this is a quantity, or a container with one in it."""
    if isinstance(value, int | float):
        return False
    if isinstance(value, str):
        return bool(split_unit(value)[1])
    if _label(value):
        return True
    entries = _entries(value)
    return _is_quantity(_unwrapped(value)) if entries is None else any(map(has_units, entries))


def is_masked(value: Any) -> bool:
    """Whether any entry is hidden by the mask of a NumPy or astropy array."""
    if (entries := _entries(value)) is not None:
        return any(map(is_masked, entries))
    mask = getattr(value, "mask", None)
    return isinstance(mask, np.ndarray | np.bool_) and bool(mask.any())


def refuse_units(name: str, value: Any) -> None:
    """Refuse a quantity where a plain number in reduced units is meant."""
    if has_units(value):
        raise WrongKindError(
            f"{name} is in reduced units here, so it cannot be a quantity with units; give a plain "
            "number, or use a Laboratory, which converts quantities"
        )


def in_unit(name: str, value: Any, unit: str) -> Any:
    """The magnitude of a quantity in `unit`. A plain number is taken to be in that unit already.

    An empty `unit` stands for reduced units, which take no quantity.
    """
    if not unit:
        refuse_units(name, value)
    if not has_units(value):
        return value
    if is_masked(value):
        raise ValueError(f"{name} has masked entries; leave them out first, as .compressed() does")
    if isinstance(value, str):
        (number, old), new = typed_quantity(name, value), find_unit(unit, None, large=True)
        if not old or not new or old.dimension != new.dimension:
            wanted = f"a unit of {new.dimension}, such as {unit}" if new else f"no unit, for {unit}"
            raise WrongKindError(f"{name} must be a number with {wanted}; got {value!r:.60}")
        return float(f"{old.to_laboratory(number) / new.size:.15g}")
    if label := _label(value):
        old, new = (find_unit(text, None, large=True) for text in (label, unit))
        if not old or not new or old.dimension != new.dimension:
            raise WrongKindError(f"{name} is given in {label}, which cannot be converted to {unit}")
        return (old.to_laboratory(np.asarray(value)) / new.size)[()]
    if not _is_quantity(value := _unwrapped(value)):
        return [in_unit(name, entry, unit) for entry in value]
    if unit == "e":
        return in_unit(name, value, "C") / _ELEMENTARY_CHARGE
    spelt = re.sub("|".join(_SPELLINGS), lambda match: _SPELLINGS[match[0]], unit)
    try:
        if hasattr(value, "magnitude"):
            return value.to(spelt).magnitude
        if unit == "K":  # astropy converts from degrees Celsius only on request
            from importlib import import_module

            return value.to("K", import_module("astropy.units").temperature()).value
        return value.to(spelt).value
    except (TypeError, ValueError) as error:
        given = _unit_text(value) or "no unit"
        raise WrongKindError(
            f"{name} is given in {given}, which cannot be converted to {unit}"
        ) from error


def in_any_unit(name: str, value: Any, converters: Mapping[str, Callable[[Any], Any]]) -> Any:
    """A value that may have any of several dimensions, each given by a unit with its converter.

    A plain number is in the first unit, and is not converted.
    """
    if not has_units(value):
        return value
    if _entries(value) is not None:
        return [in_any_unit(name, entry, converters) for entry in value]
    for unit, convert in converters.items():
        with suppress(WrongKindError):
            return convert(np.asarray(in_unit(name, value, unit), float))
    *first, last = converters
    given = value if isinstance(value, str) else _unit_text(value)
    dimension = getattr(find_unit(first[0], None, large=True), "dimension", "")
    raise WrongKindError(
        f"{name} must have a unit of {dimension} such as {first[0]}, or one such as "
        f"{' or '.join([*first[1:], last])}; got {given!r:.60}"
    )


def as_quantum(name: str, value: Any, unit: str) -> Any:
    """`in_unit` for the energy of a phonon, which may be given as its frequency or wavenumber.

    A unit with an angle in it is an angular frequency, and hertz are cycles. A bare 1/ps could be
    either, and is refused.
    """
    if isinstance(value, list | tuple):
        return [as_quantum(name, entry, unit) for entry in value]
    text = _unit_text(value) if has_units(value) else ""
    for pattern, frequency in _FREQUENCIES.items():
        if re.search(pattern, text, re.I):
            return in_unit(name, value, frequency) * size_of(frequency) / size_of(unit)
    try:
        return in_unit(name, value, unit)
    except TypeError as error:
        raise WrongKindError(f"{error}; give a frequency in THz, rad/ps or 1/cm") from None


def like(original: Any, magnitude: Any, unit: str) -> Any:
    """A magnitude in `unit`, as the same kind of object as `original`. A plain one stays plain."""
    if not has_units(original):
        return magnitude
    if _label(original) and type(original).__module__.startswith("xarray"):
        return type(original)(magnitude, attrs={"units": unit})
    if _label(original):
        raise WrongKindError(
            "a labelled Series cannot carry this result; give a quantity or plain numbers"
        )
    if not _is_quantity(original := _unwrapped(original)):
        return like(next(filter(has_units, original)), magnitude, unit)
    one = 1.0 * (original.units if hasattr(original, "units") else original.unit)
    return magnitude * one / in_unit("the profile", one, unit)
