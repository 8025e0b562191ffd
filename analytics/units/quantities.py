"""Numbers that carry units or a mask. They are converted or refused, and never stripped.

Quantities of pint and astropy are known by their attributes, so neither library is imported.
"""

import re
from typing import Any

import numpy as np

_ELEMENTARY_CHARGE = 1.602176634e-19  # in coulombs, exactly
# The spellings that both libraries understand.
_SPELLINGS = {"Å": "angstrom", "²": "**2", "³": "**3", "eV s": "eV*s"}


def _is_quantity(value: Any) -> bool:
    unit = getattr(value, "units", getattr(value, "unit", None))
    return callable(getattr(value, "to", None)) and unit is not None


def _unwrapped(value: Any) -> Any:
    """The quantity inside a pandas Series or an xarray DataArray, or else the value itself."""
    if type(value).__module__.startswith("pandas"):
        return getattr(getattr(value, "array", None), "quantity", value)
    if type(value).__module__.startswith("xarray"):
        return getattr(value, "data", value)
    return value


def _entries(value: Any) -> list[Any] | None:
    """Those entries of a list or an array of objects that could be more than a plain number."""
    if getattr(value, "dtype", None) == np.dtype(object) and not _is_quantity(value):
        value = np.ravel(value).tolist()
    if isinstance(value, list | tuple):
        return [entry for entry in value if not isinstance(entry, int | float)]
    return None


def has_units(value: Any) -> bool:
    """Whether this is a quantity, or a container with one in it."""
    if isinstance(value, int | float):
        return False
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
        raise TypeError(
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
        given = str(getattr(value, "units", getattr(value, "unit", ""))) or "no unit"
        raise TypeError(
            f"{name} is given in {given}, which cannot be converted to {unit}"
        ) from error
