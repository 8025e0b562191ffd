"""What the results share: columns for pandas, and a small table in a notebook."""

import html
import math
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ClassVar, ParamSpec, TypeVar, cast

import numpy as np

from .units.unit_system import REDUCED_UNITS, UnitSystem
from .warnings import Note, collected_warnings, warn_all

_SHOWN_ROWS = 10  # of a longer table, a notebook shows the first and the last few


class Tabular:
    """A result that is a table, with one row for each speed, ion or bin.

    Attributes
    ----------
    warnings : tuple of str
        The warnings that its calculation gave, whether or not they were shown.
    note : str
        What the result means, where that needs saying.
    axis, conventional_axis : tuple or None
        In a crystal, the direction that the result is for: in the vectors of the unit cell that was
        given, and in those of the conventional cell.
    """

    #: The attributes that make the columns, each with its dimension or `None` for a pure number.
    _COLUMNS: ClassVar[Mapping[str, str | None]] = {}
    #: Further attributes with a dimension, which are no columns.
    _ARRAYS: ClassVar[Mapping[str, str]] = {}
    _units: UnitSystem = REDUCED_UNITS
    #: The errors that were measured on results without a warning, and are NaN under one.
    _MODEL_ERRORS: ClassVar[tuple[str, ...]] = ()
    note = ""
    warnings: tuple[str, ...] = ()
    axis: tuple[float, ...] | None = None
    conventional_axis: tuple[float, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Flat columns for ``pandas.DataFrame``, in the result's own units."""
        values = {
            name: value for name in self._COLUMNS if (value := self._column(name)) is not None
        }
        columns = np.broadcast_arrays(*values.values())
        return {name: column.flatten() for name, column in zip(values, columns, strict=True)}

    def _column(self, name: str) -> Any:
        return getattr(self, name)

    def _repr_html_(self) -> str:
        columns = self.to_dict()
        heads = [
            f"{name} [{self._units.unit_in_words(kind)}]" if (kind := self._COLUMNS[name]) else name
            for name in columns
        ]
        count = len(next(iter(columns.values())))
        rows = [[_cell(column[i]) for column in columns.values()] for i in _shown(count)]
        if count > _SHOWN_ROWS:
            rows.insert(_SHOWN_ROWS // 2, ["…"] * len(heads))
        if count == 1:  # one row reads better on its side
            lines = [
                _cells("th", [h]) + _cells("td", [c]) for h, c in zip(heads, rows[0], strict=True)
            ]
        else:
            lines = [_cells("th", heads), *(_cells("td", row) for row in rows)]
        body = "".join(f"<tr>{line}</tr>" for line in lines)
        remarks = [self.note, *(f"Warning: {text}" for text in self.warnings)]
        below = "".join(f"<p>{html.escape(text)}</p>" for text in remarks if text)
        caption = type(self).__name__
        if self.conventional_axis:
            caption += f" along [{in_words(self.conventional_axis)}] of the conventional cell"
        return f"<table><caption>{caption}</caption>{body}</table>{below}"


Result = TypeVar("Result", bound=Tabular)
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def amended(result: Result, **attributes: Any) -> Result:
    """A copy of a frozen result with these attributes, which need not be fields of its class."""
    changed = object.__new__(type(result))
    vars(changed).update(vars(result), **attributes)
    return changed


def keeps_warnings(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make a function put the warnings that it gives on its result as well."""

    @wraps(function)
    def keeping(*args: Arguments.args, **options: Arguments.kwargs) -> Returned:
        with collected_warnings() as messages:
            result = function(*args, **options)
        warn_all(messages)
        given = tuple(dict.fromkeys(str(text) for text in messages if not isinstance(text, Note)))
        if not (given and isinstance(result, Tabular)):
            return result
        unknown = dict.fromkeys(result._MODEL_ERRORS, math.nan)
        return cast(Returned, amended(result, warnings=given, **unknown))

    return keeping


def in_words(axis: tuple[float, ...]) -> str:
    """A direction, as in "1 1 0"."""
    return " ".join(f"{index:g}" for index in axis)


def in_units(result: Result, units: UnitSystem) -> Result:
    """A result in reduced units, converted."""
    scaled = {
        name: vars(result)[name] * units.factor(dimension)
        for name, dimension in {**result._COLUMNS, **result._ARRAYS}.items()
        if dimension and vars(result).get(name) is not None  # properties follow by themselves
    }
    return amended(result, _units=units, **scaled)


def _shown(count: int) -> list[int]:
    half = _SHOWN_ROWS // 2
    return [*range(count)] if count <= _SHOWN_ROWS else [*range(half), *range(count - half, count)]


def _cell(value: Any) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _cells(tag: str, texts: list[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
