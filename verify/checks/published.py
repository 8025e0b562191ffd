"""The reference figures that ship with the package. ``data/README.md`` gives their origin."""

import csv
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analytics import Chain, Gaussian, System


def load(name: str) -> Any:
    """A table as a NumPy record array, with the file's column names as attributes."""
    lines = files(__package__).joinpath("data", f"{name}.csv").read_text("utf-8").splitlines()
    return np.genfromtxt(lines, delimiter=",", names=True).view(np.recarray)


def rows_of(name: str) -> list[dict[str, Any]]:
    """A table that ships with the package, and has words too."""
    return read_rows(files(__package__).joinpath("data", f"{name}.csv"))


def read_rows(path: Traversable) -> list[dict[str, Any]]:
    """The rows of a CSV file, with a float for every cell that is a number."""

    def cell(text: str) -> float | str:
        try:
            return float(text)
        except ValueError:
            return text

    lines = path.read_text("utf-8").splitlines()
    return [{name: cell(text) for name, text in row.items()} for row in csv.DictReader(lines)]


def paper_system(
    amplitude: float = 20,
    temperature: float | None = 10,
    width: float = 4,
    spacing: float = 40,
    omega_fast: float = 10,
    mass: float = 1,
) -> System:
    """The system of the paper's trajectories, with any parameter changed."""
    return System(Chain(omega_fast, spacing, temperature), Gaussian(amplitude, width), mass)


def system_of(row: Any) -> System:
    """The system that a row of a table describes."""
    names = {"amplitude", "temperature", "width", "spacing", "omega_fast", "mass"}
    return paper_system(**{name: row[name] for name in names & set(row.dtype.names)})


def diffusion_system(temperature: float) -> System:
    """The system of the paper's thermalisation and diffusion runs."""
    return paper_system(20, temperature, width=1, spacing=10)


def drift_launch(count: int) -> NDArray[np.int64]:
    """Launch speeds for the paper's drift runs: a seeded draw of whole numbers from 15 to 60."""
    return np.random.default_rng(1).integers(15, 61, count)
