"""What the formulas need to know about a potential, whatever its shape."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from ...support.validation import Array


class ForceSeries(Protocol):
    """The terms w_n(x) = √(cⁿ/n!) V⁽ⁿ⁺¹⁾(x), where V is Φ broadened by c. Their signs are free."""

    def __call__(self, x: Array, orders: range, block: int) -> Iterator[tuple[Array, Array]]:
        """Yield w_n and w_n′ with axes (n, x), for these orders and at most `block` at a time.

        The positions run from zero to at most the form's extent for a broadening of 1.5 c.
        """


class FourierForm(Protocol):
    """The quantities that the models compute from a potential, whatever its shape.

    A `Potential` is what a user gives, and this is what the formulas use. The Gaussian has closed
    forms for all of it, and any other potential is represented by its Fourier transform Φ_q.

    "Broadened by c" means convolved with a normal density of variance c. That is the potential of a
    mass whose position is uncertain by √c.
    """

    barrier: float  #: max(max Φ, 0)
    strength: float  #: max |Φ|
    width: float  #: √(∫Φ²/2∫Φ′²), which is λ for a Gaussian
    bandwidth: float  #: wavenumber beyond which Φ_q is negligible
    uncertainty: float  #: relative error of this representation of Φ
    moment_uncertainty: float  #: a bound on the relative error that this causes in a moment
    neglected_power: float  #: share of ∫Φ′² beyond `bandwidth`
    #: For a fit to data: Gaussians, as amplitude and width, whose transforms bound the error of
    #: Φ_q.
    error_bounds: tuple[tuple[float, float], ...]

    def extent(self, broadening: float) -> float:
        """Distance beyond which Φ, broadened, is negligible."""

    def overlap_extent(self, broadening: float) -> float:
        """Distance beyond which the `overlaps` are negligible."""

    def cost(self, broadening: float) -> int:
        """Elementary evaluations behind one value of `overlaps` or `broadened`."""

    def transform(self, q: Array) -> Array:
        """Φ_q = ∫Φ(x) exp(−iqx) dx."""

    def broadened(self, x: Array, broadening: float) -> tuple[Array, Array]:
        """Φ broadened, and its derivative."""

    def overlaps(self, x: Array, broadening: Array, orders: Sequence[int]) -> list[Array]:
        """A_n(x, c) = ∫ qⁿ Φ_q² cos(qx) exp(−cq²) dq/2π for each even order n up to 6.

        `x` has axes (speed, time) and `broadening` has the axis (time,), or a single element.
        """

    def overlap_sums(
        self, speed: Array, time: Array, broadening: float, drop: Array, weights: Array
    ) -> Array:
        """Sums over time of A₂(vτ, broadening), and of its change when that falls by `drop`.

        Speeds and times ascend. `drop` has the axis (time,), and `weights` the axes (weight, time).
        The result has the axes ([sum, sum of the terms' sizes], [A₂, change], weight, speed).
        """

    def force_series(self, broadening: float) -> ForceSeries:
        """The derivatives of Φ broadened, for the expansion in phonons."""
