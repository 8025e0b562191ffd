"""The ion's path past one mass in the thermally averaged potential."""

import math

import numpy as np

from .. import limits
from ..checks import Array, within
from ..system import System, profile_of


class MeanField:
    """The averaged potential V(x) on a fine grid of x ≥ 0, shared by the paths at all speeds."""

    def __init__(self, system: System) -> None:
        profile, blur = profile_of(system), system.chain.displacement_variance
        # The force's fluctuation reaches further than its mean, hence the larger blur.
        self.extent = profile.extent(1.5 * blur)
        # Near capture 1/ẋ has a peak a fifth as wide as V; twenty points resolve it.
        dx = min(math.sqrt(profile.width**2 + blur) / 100, 0.3 / profile.bandwidth + blur**0.5 / 30)
        cells = 2 ** math.ceil(math.log2(self.extent / dx))
        within("the samples of one path", cells, limits.PATH_SAMPLES)
        self.x = np.linspace(0, self.extent, cells + 1)
        self.inertia = system.mass / (4 * np.pi**2)
        self.potential, self.slope = profile.blurred(self.x, blur)


class Path:
    """The solution of μẋ²/8π² + V(x) = E that is at x = 0 when τ = 0. It is odd in τ."""

    def __init__(self, field: MeanField, speed: float) -> None:
        self._field = field
        velocity = np.sqrt(speed**2 - 2 * field.potential / field.inertia)
        acceleration = -field.slope / field.inertia
        self._time, lag = _antiderivative(np.array([1 / velocity, velocity**-3]), field.x)
        # ∂x/∂E at fixed time is ẋ ∫dx/ẋ³ / inertia; `lag` is that integral.
        self._position = np.array([field.x, velocity, acceleration])
        self._lag = np.array([lag, velocity**-2, -2 * acceleration / velocity**3])
        self.duration = float(self._time[-1])
        self.top_speed = float(velocity.max())

    def sample(self, time: Array) -> tuple[Array, Array]:
        """x and ∂x/∂E at times from 0 to `duration`."""
        cell = np.minimum(np.searchsorted(self._time, time, "right"), self._time.size - 1) - 1
        length = self._time[cell + 1] - self._time[cell]
        u = (time - self._time[cell]) / length
        x, velocity = _quintic(self._position, cell, length, u)
        lag, _ = _quintic(self._lag, cell, length, u)
        return x, velocity * lag / self._field.inertia


def _antiderivative(values: Array, x: Array) -> Array:
    """∫₀ˣ of even functions that are flat at the end of the grid, from their cosine series."""
    cells = x.size - 1
    series = np.fft.rfft(np.concatenate([values, values[:, -2:0:-1]], axis=1))
    mean = series[:, :1].real / (2 * cells)
    series[:, 0] = 0
    series[:, 1:] /= 1j * np.pi / x[-1] * np.arange(1, cells + 1)
    integral: Array = mean * x + np.fft.irfft(series)[:, : cells + 1]
    integral[:, 0] = 0
    return integral


def _quintic(
    nodes: Array, cell: np.typing.NDArray[np.intp], length: Array, u: Array
) -> tuple[Array, Array]:
    """Value and slope of the Hermite interpolant through rows of f, f′ and f″."""
    scale = np.array([np.ones_like(length), length, length**2 / 2])
    (f, g, h), (f1, g1, h1) = nodes[:, cell] * scale, nodes[:, cell + 1] * scale
    a, b, c = f1 - f - g - h, g1 - g - 2 * h, h1 - h
    p3, p4, p5 = 10 * a - 4 * b + c, -15 * a + 7 * b - 2 * c, 6 * a - 3 * b + c
    value = f + u * (g + u * (h + u * (p3 + u * (p4 + u * p5))))
    slope = g + u * (2 * h + u * (3 * p3 + u * (4 * p4 + u * 5 * p5)))
    return value, slope / length
