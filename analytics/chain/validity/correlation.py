"""A quick estimate of how much the correlation between successive passes changes the loss.

The paper's and the refined model take each pass to be independent of the last. On a real chain the
waves from successive masses interfere, which the lattice model sums exactly. The estimate here
tells where that interference matters, at a hundredth of the lattice model's cost. It decides on
warnings only, and never enters a result. It simplifies the lattice model in three ways:

1. Only the exchange of a single phonon interferes from pass to pass.
2. That exchange has the spectrum of a pass at constant speed, namely the speed next to a mass.
3. The band is cut into a few fixed cells. Each resonance is widened by the spread of the phase
   over a cell, so that none can fall between two of them.
"""

import numpy as np

from ...support.validation import Array, Single, single
from ..models.path import MeanField
from ..models.refined import HOLD_MARGIN
from ..models.resonances import peak_width
from ..modes import frequencies, mode_variance
from ..system import System, fourier_form

# The edges and the middles of the cells in θ, in turn. They crowd at 0, where the dispersion bends.
_ANGLES = np.pi / 2 * np.linspace(0, 1, 2 * 28 + 1) ** 2
# The share of the band that lies in each cell.
_SHARES = np.diff(_ANGLES[::2]) * 2 / np.pi
# The phase ∓2θ between neighbouring masses in turns, and half of its change across a cell. The axes
# are ([phase, change], direction of the wave, 1, cell).
_TURNS = single(np.array([_ANGLES[1::2] / np.pi, _SHARES / 4])[:, None, None] * [[[-1]], [[1]]])
_FLANK = (2 / 3) ** 1.5  # the mean of a Gaussian over its peak, weighted by its squared force
_BROAD = 1.8 / (2 * np.pi)  # the width in turns from which S has a single harmonic, to 0.3%
# The energies of a central difference, in steps: one below, one above, and the middle.
_SIDES = np.array([[-1.0], [1.0], [0.0]])


class Correlation:
    """The estimate at a flat array of speeds, which all carry the ion over the barrier.

    `recoil` and `variance` are those of an independent pass at each speed.
    """

    def __init__(
        self, system: System, field: MeanField, speed: Array, recoil: Array, variance: Array
    ) -> None:
        self._chain, self._form, self._field = system.chain, fourier_form(system), field
        self._recoil, self._variance = recoil, variance
        self._least_energy = field.top + HOLD_MARGIN * self._form.strength
        self._energy = field.inertia / 2 * speed**2
        self._edges_and_middles = frequencies(system.chain, _ANGLES)
        self._omega = self._edges_and_middles[1::2]

    def recoil_factor(self) -> Array:
        """The factor by which the correlation of passes changes the recoil R."""
        energy = np.maximum(self._energy, self._least_energy)
        alone = self._spectrum(energy - _FLANK * self._field.potential[0])
        change = (alone * self._interference(energy)) @ _SHARES
        return np.asarray(1 + change / self._whole_recoil(alone @ _SHARES))

    def loss_change(self, constant_speed: bool) -> Array:
        """The mean loss along the lattice, less that of an independent pass.

        The mean loss is R − ½ dVar/dE. A model at `constant_speed` lacks the second term, and also
        the slowing of the ion next to a mass, so for such a model both are part of the change.
        """
        noise = 2 * self._omega**2 * mode_variance(self._chain, self._omega)  # Var over R
        # The derivative is a central difference. Its step is small beside one pass's change of E.
        step = np.minimum(noise[0] / 8, self._energy / 80) + 1e-6 * self._energy
        energy = np.maximum(self._energy + _SIDES * step, self._least_energy)
        interference = self._interference(energy[:2])
        energy[: 2 if constant_speed else 3] -= _FLANK * self._field.potential[0]
        spectra = self._spectrum(energy)  # with axes (side, speed, cell)
        # The parts of the spectra on both sides that the model leaves out.
        missing = spectra[:2] * interference
        if constant_speed:
            missing += spectra[:2] - spectra[2]
        recoil_change = (missing[0] + missing[1]) @ _SHARES
        variance_slope = (missing[1] - missing[0]) @ (noise * _SHARES) / step
        scale = self._recoil / self._whole_recoil(spectra[2] @ _SHARES)
        return np.asarray(scale * (recoil_change / 2 - variance_slope / 4))

    def _whole_recoil(self, one_phonon: Array) -> Array:
        """The recoil from any number of phonons, given the estimate for one.

        A chain at rest takes up single phonons only. The estimate then stands for the whole, so
        that its own error cancels in the ratio.
        """
        known = 0.0 if self._chain.at_rest else self._recoil
        return np.asarray(np.maximum(one_phonon, known) + 1e-300)

    def _spectrum(self, energy: Array) -> Array:
        """The recoil from each cell's modes, as one more axis, at a constant kinetic energy."""
        rate = np.sqrt(2 * np.pi**2 * self._field.inertia / energy)[..., None]  # 2π/v
        q = rate * self._omega
        force = q * self._form.transform(q) * rate
        return np.asarray(force * force * np.exp(-self._chain.displacement_variance * q * q) / 2)

    def _interference(self, energy: Array) -> Single:
        """S − 1 for each cell, as one more axis. It is the mean over the waves' directions."""
        time = self._field.crossing_time(energy.ravel()).reshape(energy.shape)
        slope = time / (2 * energy)  # |dτ_c/dE|, as for a free ion
        scale, exponent = peak_width(self._chain, slope, self._recoil, self._variance)
        edges = self._edges_and_middles[::2]
        rates = single([self._omega, (edges[1:] - edges[:-1]) / 2])[:, None, None]
        # These are in turns, and have the axes (direction, energy, cell).
        phase, smear = single(time).reshape(-1, 1) * rates + _TURNS
        scale = np.minimum(scale / (2 * np.pi), 1.0)  # S is flat from a width of one turn on
        width = single(scale.reshape(-1, 1) * self._omega**exponent + 1e-7)
        forward, backward = _rough_interference(phase, width * width + smear * smear)
        return single((forward + backward).reshape(*energy.shape, -1) / 2)


def _rough_interference(phase: Single, squared_width: Single) -> Single:
    """S − 1 to 0.3%, where S is that of `resonances.interference`, for phases and widths in turns.

    Narrow peaks are the two nearest Gaussians. As they broaden, S − 1 becomes a plain cosine, which
    then only fades.
    """
    offset, narrow = np.abs(phase - np.rint(phase)), np.minimum(squared_width, _BROAD**2)
    decay = -0.5 / narrow
    peaks = np.exp(decay * offset**2) + np.exp(decay * (1 - offset) ** 2)
    fading = np.exp(2 * np.pi**2 * (narrow - squared_width))
    return single((peaks / np.sqrt(2 * np.pi * narrow) - 1) * fading)
