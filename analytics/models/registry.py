"""The two models of a pass. Everything downstream takes their moments and ignores their names."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..system import System, profile_of
from .paper import paper_moments
from .refined import hold_speed, refined_moments
from .validity import Domain


@dataclass(frozen=True)
class Model:
    """A way to compute the moments of one pass, and the region in which it holds."""

    kernel: Callable[[System, Array], Array]
    hold_speed: Callable[[System], float]  #: the moments are constant below this speed
    domain: Domain

    def moments(self, system: System, speed: Array) -> Array:
        """Mean, variance and their errors along a new first axis. No validation, no warnings."""
        if not speed.size or not profile_of(system).strength:
            return np.zeros((4, *speed.shape))
        return self.kernel(system, speed.ravel()).reshape(4, *speed.shape)


def _never_held(system: System) -> float:
    return 0.0


MODELS = {
    "paper": Model(
        paper_moments,
        _never_held,
        Domain(
            least_height=2,
            most_coupling=0.15,
            least_thermal_ratio=3,
            least_pace=0.8,
            least_final_pace=1,
            most_blur=0.25,
            remedy='the constant-speed approximation is stretched; try model="refined"',
        ),
    ),
    "refined": Model(
        refined_moments,
        hold_speed,
        Domain(
            least_height=1,
            most_coupling=0.6,
            remedy="the refined model is stretched; check the result by simulation",
        ),
    ),
}


def get_model(name: str) -> Model:
    """Look a model up by name."""
    if not isinstance(name, str) or name not in MODELS:
        raise ValueError(f"model must be one of {', '.join(map(repr, MODELS))}; got {name!r}")
    return MODELS[name]
