"""What the results share: columns for pandas, and a small table for a screen or a notebook."""

import html
import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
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
    _DIGITS: ClassVar[int] = 5  #: The significant digits that are shown.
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
        lines, remarks, _ = self._printed()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([self._caption(), *table, *(textwrap.fill(text, 100) for text in remarks)])

    def _repr_html_(self) -> str:
        lines, remarks, on_its_side = self._printed()
        if on_its_side:
            cells = [_cells("th", line[:1]) + _cells("td", line[1:]) for line in lines]
        else:
            cells = [_cells("th", lines[0]), *(_cells("td", row) for row in lines[1:])]
        body = "".join(f"<tr>{line}</tr>" for line in cells)
        below = "".join(f"<p>{html.escape(text)}</p>" for text in remarks)
        return f"<table><caption>{html.escape(self._caption())}</caption>{body}</table>{below}"

    def _caption(self) -> str:
        if not self.conventional_axis:
            return type(self).__name__
        axis = in_words(self.conventional_axis)
        return f"{type(self).__name__} along [{axis}] of the conventional cell"

    def _count(self) -> int:
        """The number of rows."""
        return len(next(iter(self.to_dict().values())))

    def _excerpt(self, rows: list[int]) -> tuple[dict[str, Any], list[str]]:
        """The printed columns at these rows, and the remarks below them."""
        return {name: column[rows] for name, column in self.to_dict().items()}, self._remarks()

    def _printed(self) -> tuple[list[list[str]], list[str], bool]:
        """The cells of a short table, its remarks, and whether its headings are at the left."""
        count, half = self._count(), self._SHOWN_ROWS // 2
        shown = range(count) if count <= 2 * half else [*range(half), *range(count - half, count)]
        columns, remarks = self._excerpt(list(shown))
        kinds = {**self._COLUMNS, **self._ARRAYS}
        heads = [
            f"{name} [{self._units.unit_in_words(kind)}]" if (kind := kinds[name]) else name
            for name in columns
        ]
        rows = [
            [_cell(x, self._DIGITS) for x in row] for row in zip(*columns.values(), strict=True)
        ]
        if count > 2 * half:
            rows.insert(half, ["…"] * len(heads))
        if count == 1:  # one row reads better on its side
            return [list(line) for line in zip(heads, rows[0], strict=True)], remarks, True
        return [heads, *rows], remarks, False

    def _remarks(self) -> list[str]:
        return [*filter(None, [self.note]), *(f"Warning: {text}" for text in self.warnings)]


class Deferred:
    """A field of a result that a method calculates when it is first read, unless it was given."""

    def __init__(self, method: str) -> None:
        self._method = method

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Any, owner: type | None = None) -> Any:
        if result is None:
            return None  # the field's default
        if self._name not in vars(result):
            vars(result)[self._name] = getattr(result, self._method)()
        return vars(result)[self._name]

    def __set__(self, result: Any, value: Any) -> None:
        if value is not None:
            vars(result)[self._name] = value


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


def in_words(axis: Iterable[float]) -> str:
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


def _cell(value: Any, digits: int) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def _cells(tag: str, texts: list[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
