"""The interface of an interaction between the ion and one mass of the chain."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Values
from .fourier_form import FourierForm
from .spectrum import sampled_form


class Potential(ABC):
    """An even, smooth potential Φ(x) that decays. A subclass need only define `__call__`.

    Examples
    --------
    >>> class Soliton(Potential):
    ...     def __call__(self, x):
    ...         return 2 * (1 - np.tanh(np.asarray(x) / 4) ** 2)
    >>> print(f"{Soliton().derivative(4):.6f}")
    -0.319850
    """

    @abstractmethod
    def __call__(self, x: ArrayLike) -> Values:
        """Φ(x), element by element."""

    def derivative(self, x: ArrayLike) -> Values:
        """Φ′(x). Unless overridden it is a fourth-order difference, good to about 10⁻¹⁰."""
        x, step = np.asarray(x, dtype=float), 1e-3 * self._form.width
        near, far = self(x + step) - self(x - step), self(x + 2 * step) - self(x - 2 * step)
        return (8 * near - far) / (12 * step)

    @cached_property
    def _form(self) -> FourierForm:
        return sampled_form(self)
