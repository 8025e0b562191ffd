import numpy as np
import pytest

from chaindrag.verify.simulation.cubic import Box, Case

CASE = Case(2.73, 640, 179, 32, 6.94, 21200, 0.44, 0, 780)


@pytest.mark.parametrize("speed_factor", [0.95, 1.05])
def test_a_box_that_has_settled_stays_at_its_temperature(speed_factor):
    box = Box(CASE, np.zeros((1, 3)), np.random.default_rng(1))
    box.velocity *= speed_factor  # which alone would leave it 5% too cold or too warm
    step, temperatures = box.time_step(1000), []
    box.settle(step, 400)
    for _ in range(200):
        box.advance(step, on_axis=False)
        temperatures.append(box.temperature())
    # At a barrier of 3 kT, this much moves a hop rate by 1%, the error of the longest runs.
    assert np.mean(temperatures) == pytest.approx(CASE.temperature, rel=0.003)
