"""What all pictures share: colours, new figures and saving. Matplotlib loads on first use."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..files.writing import check_destination, write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, BLACK = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#000000"
RED = "#D55E00"
FORMATS = ("png", "pdf", "svg")


def axes_or_new(ax: Axes | None) -> Axes:
    """`ax`, or axes on a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def new_figure() -> Figure:
    """An empty figure, made without pyplot and so without a display."""
    from matplotlib.figure import Figure

    return Figure(figsize=(6.4, 4.2), layout="constrained")


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for, once the file is seen to be writable."""
    form = Path(path).suffix.lower().lstrip(".")
    if form not in FORMATS:
        raise ValueError(f"a plot's file name must end in .png, .pdf or .svg; got {str(path)!r}")
    check_destination(path)
    return form


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the picture whole or not at all."""
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path), dpi=130)
    write_whole(path, picture.getvalue())
