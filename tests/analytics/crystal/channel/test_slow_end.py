"""Near capture, nothing depends on where the solved motions happen to fall."""

import numpy as np
import pytest

from chaindrag import example_path, load_system
from chaindrag.analytics.crystal.channel.response import SpectralGrid

GAN = load_system(example_path("gan.toml")).replace(electrons=None)
SPEED = GAN.speed(3000)


def test_the_stopping_power_has_no_notch(stretched):
    power = GAN.stopping_power(GAN.speed(np.linspace(315, 600, 200)))
    assert power.min() > 0.6 * power.max()


def test_the_slowing_down_range_is_smooth_and_near_the_mean_range():
    warm = [GAN.replace(temperature=t) for t in (580, 600, 620, 640)]
    ranges = np.array([one.csda_range(SPEED) for one in warm])
    assert np.abs(np.diff(ranges, 2)).max() < 0.002 * ranges[0]
    # The mean range also counts the hop that captures the ion.
    mean = GAN.stopping_range(SPEED)
    error = mean.mean_error * GAN.hop_length
    assert mean.mean_distance == pytest.approx(ranges[1] + GAN.hop_length, abs=2 * error)


@pytest.mark.slow
def test_the_stated_error_covers_finer_steps_between_the_motions():
    finer = GAN.replace(_resolution=SpectralGrid(ratio=1.05))
    ours, better = GAN.stopping_range(SPEED), finer.stopping_range(SPEED)
    assert abs(ours.mean_passes - better.mean_passes) < ours.mean_error < 0.003 * ours.mean_passes
    assert finer.csda_range(SPEED) == pytest.approx(GAN.csda_range(SPEED), 0.003)
    thermal = GAN.diffusion()
    assert abs(finer.diffusion().constant - thermal.constant) < thermal.constant_error
