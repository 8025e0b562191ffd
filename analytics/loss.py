"""The energy that the ion loses in passing one mass."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .hops import Hops
from .support.results import Tabular
from .support.validation import Values, speeds


@dataclass(frozen=True)
class PassLoss(Tabular):
    """Moments of the loss in one pass, with estimates of their absolute numerical errors.

    The errors are those of the arithmetic, not of the model. A value smaller than its error is
    too small to resolve.
    """

    mean: Values
    variance: Values
    mean_error: Values
    variance_error: Values
    speed: Values = None  #: The speed before the pass.
    phonon_loss: Values = None  #: One part of `mean`, if electrons are counted.
    electron_loss: Values = None  #: The other part.
    note: str = ""

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "speed": "speed",
        "mean": "energy",
        "variance": "variance",
        "std": "energy",
        "mean_error": "energy",
        "variance_error": "variance",
        "phonon_loss": "energy",
        "electron_loss": "energy",
    }

    @property
    def std(self) -> Values:
        """The standard deviation of the loss."""
        return np.sqrt(self.variance)

    @property
    def std_error(self) -> Values:
        """The most that `variance_error` can move `std`."""
        lowest = np.sqrt(np.maximum(self.variance - self.variance_error, 0))
        return np.maximum(
            self.std - lowest, np.sqrt(self.variance + self.variance_error) - self.std
        )


def pass_loss(hops: Hops, speed: ArrayLike) -> PassLoss:
    """The moments of the loss in one hop at these speeds, with the solid's warnings."""
    speed = speeds(speed, bounds=hops.speed_limits)
    moments = hops.moments(speed)
    hops.check_loss(speed, moments)
    errors = moments.mean_error, moments.variance_error
    loss = PassLoss(moments.mean, moments.variance, *errors, speed.copy()[()], note=hops.loss_note)
    if (electrons := hops.electronic_loss(speed)) is None:
        return loss
    return replace(loss, phonon_loss=moments.mean - electrons, electron_loss=electrons[()])
