"""The ``chaindrag`` command, at its released address."""

from ..interface.cli import main

__all__ = ["main"]
