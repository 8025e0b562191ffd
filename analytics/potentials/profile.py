"""What the formulas need to know about a potential, whatever its shape."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from ..checks import Array


class Profile(Protocol):
    """The numerical face of a potential: closed forms for the Gaussian, a spectrum otherwise.

    "Blurred by c" means convolved with a normal density of variance c.
    """

    barrier: float  #: max(max Φ, 0)
    strength: float  #: max |Φ|
    width: float  #: √(∫Φ²/2∫Φ′²), which is λ for a Gaussian
    bandwidth: float  #: wavenumber beyond which Φ_q is negligible
    uncertainty: float  #: relative error of this representation of Φ
    neglected_power: float  #: share of ∫Φ′² beyond `bandwidth`

    def extent(self, blur: float) -> float:
        """Distance beyond which Φ, blurred, is negligible."""

    def overlap_extent(self, blur: float) -> float:
        """Distance beyond which the `overlaps` are negligible."""

    def cost(self, blur: float) -> int:
        """Elementary evaluations behind one value of `overlaps` or `blurred`."""

    def transform(self, q: Array) -> Array:
        """Φ_q = ∫Φ(x) exp(−iqx) dx."""

    def blurred(self, x: Array, blur: float) -> tuple[Array, Array]:
        """Φ blurred, and its derivative."""

    def overlaps(self, x: Array, blur: Array, orders: Sequence[int]) -> list[Array]:
        """A_n(x, c) = ∫ qⁿ Φ_q² cos(qx) exp(−cq²) dq/2π for each even order n up to 6.

        `x` has axes (speed, time) and `blur` has the axis (time,), or a single element.
        """

    def overlap_change(self, x: Array, blur: float, drop: Array) -> tuple[Array, Array]:
        """A₂(x, blur) and A₂(x, blur − drop) − A₂(x, blur), with the axes of `overlaps`."""

    def force_series(self, x: Array, blur: float, terms: int) -> Iterator[tuple[Array, Array]]:
        """Yield w_n(x) = √(cⁿ/n!) V⁽ⁿ⁺¹⁾(x) and w_n′(x), where V is Φ blurred by c.

        The blocks have axes (n, x) and together cover n < `terms`. The sign of a term is free.
        """
