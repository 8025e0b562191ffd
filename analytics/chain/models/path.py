"""The ion's path x(τ) through the thermally averaged potential, past one mass or along the lattice.

The refined and the lattice model expand about this path. On it the ion conserves its energy: it
slows as it climbs a barrier, and regains its speed beyond. The path follows from the integral τ =
∫dx/ẋ, so no differential equation has to be stepped.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...support import limits
from ...support.numerics.blocks import chunks
from ...support.numerics.waves import cosine_transform
from ...support.validation import Array, within
from ..potentials.lattice_sum import summed
from ..system import System, fourier_form


class MeanField:
    """The thermally averaged potential on a uniform grid of x ≥ 0, shared by all speeds.

    It is the potential V(x) of the one mass at the origin. With `lattice` it is instead the sum
    U(x) over all masses, measured from its value midway between two of them. A `rough` field has a
    sixteenth of the points, which is enough to decide on a warning.
    """

    def __init__(self, system: System, *, lattice: bool, rough: bool = False) -> None:
        form, broadening = fourier_form(system), system.chain.displacement_variance
        #: How far the mass at the origin is felt. The force's fluctuation reaches further than its
        #: mean, hence the larger broadening.
        self.reach = form.extent(1.5 * broadening)
        self.spacing = system.chain.spacing if lattice else math.inf
        self.inertia = system.mass / (4 * np.pi**2)  #: the kinetic energy is inertia · ẋ²/2
        end = min(self.reach, self.spacing / 2)
        # Just above capture the ion lingers on the barrier, and 1/ẋ has a peak there that is a
        # fifth as wide as V. This spacing puts twenty points across that peak.
        dx = min(
            math.sqrt(form.width**2 + broadening) / 100, 0.3 / form.bandwidth + broadening**0.5 / 30
        )
        cells = 2 ** math.ceil(math.log2(max(end / dx, 128)))
        within("the samples of one path", cells, limits.PATH_SAMPLES)
        cells //= 16 if rough else 1
        self.x = np.arange(cells + 1.0) * (end / cells)
        self.potential, self.slope = summed(form, self.spacing, self.x, broadening)
        self.top = float(self.potential.max())
        # The trapezoid rule is exact to rounding for a crossing time, since 1/ẋ is periodic.
        self._lengths = np.full(cells + 1, 2 * end / cells)
        self._lengths[0] /= 2
        self._lengths[-1] = self._lengths[0] + self.spacing - 2 * end  # with the free stretch

    def crossing_time(self, energy: Array) -> Array:
        """The time τ_c to cross one cell, for a flat array of kinetic energies above the `top`."""
        result = np.empty(energy.size)
        for rows in chunks(energy.size, self.x.size, 2**16):
            slowness = np.sqrt(self.inertia / 2 / (energy[rows, None] - self.potential))
            result[rows] = slowness @ self._lengths
        return result


class Path:
    """The solution of μẋ²/8π² + U(x) = E that is at x = 0 when τ = 0. It is odd in τ.

    Attributes
    ----------
    duration
        The time from the origin until the mass there is no longer felt.
    crossing_time, crossing_slope
        The time τ_c to cross one cell of the lattice, and dτ_c/dE.
    """

    def __init__(self, field: MeanField, speed: float) -> None:
        self._field = field
        velocity = np.sqrt(speed**2 - 2 * field.potential / field.inertia)
        acceleration = -field.slope / field.inertia
        self._time = _antiderivative(1 / velocity, field.x)  # the time to reach x is ∫dx/ẋ
        self._position = np.array([field.x, velocity, acceleration])  # as functions of that time
        self.top_speed = float(velocity.max())

        free = field.spacing / 2 - field.x[-1]  # the stretch beyond the reach of any mass
        self.crossing_time = 2 * float(self._time[-1] + free / speed)
        # The time to reach x falls with the energy at the rate ∫dx/ẋ³ / inertia. That integral is
        # called the lag below.
        self._cubed = cubed = 1 / (velocity * velocity**2)
        lag = (cubed.sum() - (cubed[0] + cubed[-1]) / 2) * field.x[1]
        self.crossing_slope = -2 * float(lag + free / speed**3) / field.inertia
        self.duration = float(self._time[-1])
        if not free:
            cells = round(field.reach / field.spacing)
            rest = field.reach - cells * field.spacing
            last = math.copysign(np.interp(abs(rest), field.x, self._time), rest)
            self.duration = cells * self.crossing_time + last

    def position(self, time: Array) -> Array:
        """The ion's position x at these times, which lie between 0 and `duration`."""
        if self.duration <= self._time[-1]:
            return _quintic(self._time, self._position, time)
        cells = np.rint(time / self.crossing_time)  # the motion repeats in every cell
        rest = time - cells * self.crossing_time
        within_cell = _quintic(self._time, self._position, np.abs(rest))
        position: Array = cells * self._field.spacing + np.sign(rest) * within_cell
        return position

    def shift(self, time: Array) -> Array:
        """∂x/∂E on a path past one mass: how much further a slightly faster ion has come."""
        _, velocity, acceleration = self._position
        lag = _antiderivative(self._cubed, self._field.x)
        nodes = np.array([lag, velocity * self._cubed, -2 * acceleration * self._cubed])
        now = _quintic(self._time, self._position, time, slope=True)
        return now * _quintic(self._time, nodes, time) / self._field.inertia


def _antiderivative(values: Array, x: Array) -> Array:
    """The integral from 0 to each x of a function that is even about both ends of the grid.

    Such a function is a cosine series, which is integrated term by term. That is exact to rounding.
    """
    cells = x.size - 1
    series = cosine_transform(values).astype(complex)
    mean, series[0] = series[0].real / (2 * cells), 0
    series[1:] /= 1j * np.pi / x[-1] * np.arange(1, cells + 1)
    integral: Array = mean * x + np.fft.irfft(series)[: cells + 1]
    integral[0] = 0
    return integral


def _quintic(knots: Array, nodes: Array, time: Array, *, slope: bool = False) -> Array:
    """Quintic Hermite interpolation at these times, or with `slope` its derivative.

    The three rows of `nodes` are a function and its first two derivatives at the `knots`.
    """
    cell: NDArray[np.intp] = np.minimum(np.searchsorted(knots, time, "right"), knots.size - 1) - 1
    length = knots[cell + 1] - knots[cell]
    u = (time - knots[cell]) / length
    scale = np.array([np.ones_like(length), length, length**2 / 2])
    # The Taylor coefficients in u at the left end, and the same at the right end.
    (f, g, h), (f1, g1, h1) = nodes[:, cell] * scale, nodes[:, cell + 1] * scale
    a, b, c = f1 - f - g - h, g1 - g - 2 * h, h1 - h
    p3, p4, p5 = 10 * a - 4 * b + c, -15 * a + 7 * b - 2 * c, 6 * a - 3 * b + c
    if slope:
        return np.asarray((g + u * (2 * h + u * (3 * p3 + u * (4 * p4 + u * 5 * p5)))) / length)
    return np.asarray(f + u * (g + u * (h + u * (p3 + u * (p4 + u * p5)))))
