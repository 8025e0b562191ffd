"""What the results share: columns for pandas, and a small table for a screen or a notebook."""

import html
import math
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ClassVar, ParamSpec, TypeVar, cast

import numpy as np

from .units.unit_system import REDUCED_UNITS, UnitSystem
from .warnings import collected_warnings, in_text, warn_all


class _NumbersFirst(type):
    """Lists a result's own fields before the shared ones, for those who use ``astuple``."""

    def __setattr__(cls, name: str, value: Any) -> None:
        if name == "__dataclass_fields__":
            value = dict(sorted(value.items(), key=lambda item: item[1].kw_only is True))
        super().__setattr__(name, value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Tabular(metaclass=_NumbersFirst):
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
    #: The errors that were measured on results without a warning, and are NaN under one.
    _MODEL_ERRORS: ClassVar[tuple[str, ...]] = ()
    _SHOWN_ROWS: ClassVar[int] = 10  #: Of a longer table, the first and the last few are shown.
    note = ""

    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    axis: tuple[float, ...] | None = field(default=None, repr=False, compare=False)
    conventional_axis: tuple[float, ...] | None = field(default=None, repr=False, compare=False)
    _units: UnitSystem = field(default=REDUCED_UNITS, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Flat columns for ``pandas.DataFrame``, in the result's own units."""
        values = {
            name: value for name in self._COLUMNS if (value := self._column(name)) is not None
        }
        columns = np.broadcast_arrays(*values.values())
        return {name: column.flatten() for name, column in zip(values, columns, strict=True)}

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column that has one. Reduced units have no symbol, and are left out."""
        symbols = {name: self._units.unit(kind) for name, kind in self._COLUMNS.items()}
        return {name: symbol for name, symbol in symbols.items() if symbol}

    def _column(self, name: str) -> Any:
        return getattr(self, name)

    def __str__(self) -> str:
        lines = self._lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        remarks = [textwrap.fill(text, 100) for text in self._remarks()]
        return "\n".join([self._caption(), *table, *remarks])

    def _repr_html_(self) -> str:
        heads, *rows = lines = self._lines()
        if len(next(iter(self.to_dict().values()))) == 1:
            cells = [_cells("th", line[:1]) + _cells("td", line[1:]) for line in lines]
        else:
            cells = [_cells("th", heads), *(_cells("td", row) for row in rows)]
        body = "".join(f"<tr>{line}</tr>" for line in cells)
        below = "".join(f"<p>{html.escape(text)}</p>" for text in self._remarks())
        return f"<table><caption>{html.escape(self._caption())}</caption>{body}</table>{below}"

    def _caption(self) -> str:
        if not self.conventional_axis:
            return type(self).__name__
        axis = in_words(self.conventional_axis)
        return f"{type(self).__name__} along [{axis}] of the conventional cell"

    def _lines(self) -> list[list[str]]:
        """The cells of a short table, the headings first."""
        columns = self.to_dict()
        heads = [
            f"{name} [{self._units.unit_in_words(kind)}]" if (kind := self._COLUMNS[name]) else name
            for name in columns
        ]
        count, half = len(next(iter(columns.values()))), self._SHOWN_ROWS // 2
        shown = range(count) if count <= 2 * half else [*range(half), *range(count - half, count)]
        rows = [[_cell(column[i]) for column in columns.values()] for i in shown]
        if count > 2 * half:
            rows.insert(half, ["…"] * len(heads))
        if count == 1:  # one row reads better on its side
            return [list(line) for line in zip(heads, rows[0], strict=True)]
        return [heads, *rows]

    def _remarks(self) -> list[str]:
        return [*filter(None, [self.note]), *(f"Warning: {text}" for text in self.warnings)]


Result = TypeVar("Result", bound=Tabular)
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def keeps_warnings(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make a function put the warnings that it gives on its result as well."""

    @wraps(function)
    def keeping(*args: Arguments.args, **options: Arguments.kwargs) -> Returned:
        with collected_warnings() as messages:
            result = function(*args, **options)
        warn_all(messages)
        return cast(Returned, _warned(result, in_text(messages)))

    return keeping


def _warned(result: Any, given: tuple[str, ...]) -> Any:
    if given and isinstance(result, list):
        return [_warned(one, given) for one in result]
    if not (given and isinstance(result, Tabular)):
        return result
    unknown: dict[str, Any] = dict.fromkeys(result._MODEL_ERRORS, math.nan)
    return replace(result, warnings=given, **unknown)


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
    return replace(result, _units=units, **scaled)


def _cell(value: Any) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _cells(tag: str, texts: list[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
