"""What the results share: columns for pandas, and a small table in a notebook."""

import copy
import html
from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

import numpy as np

from .units.unit_system import REDUCED_UNITS, UnitSystem

_SHOWN_ROWS = 10  # of a longer table, a notebook shows the first and the last few


class Tabular:
    """A result that is a table, with one row for each speed, ion or bin."""

    #: The attributes that make the columns, each with its dimension or `None` for a pure number.
    _COLUMNS: ClassVar[Mapping[str, str | None]] = {}
    #: Further attributes with a dimension, which are no columns.
    _ARRAYS: ClassVar[Mapping[str, str]] = {}
    _units: UnitSystem = REDUCED_UNITS
    note = ""  #: what the result means, where that needs saying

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
        note = f"<p>{html.escape(self.note)}</p>" if self.note else ""
        return f"<table><caption>{type(self).__name__}</caption>{body}</table>{note}"


Result = TypeVar("Result", bound=Tabular)


def amended(result: Result, **attributes: Any) -> Result:
    """A copy of a frozen result with these attributes, which need not be fields of its class."""
    result = copy.copy(result)
    vars(result).update(attributes)
    return result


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
