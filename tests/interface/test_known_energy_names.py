"""Known barriers and site energies: their names, and the doubts about them."""

import numpy as np
import pytest

from chaindrag import BornMayer, Crystal, Guest, InputWarning, example_path

SILICON = Crystal.from_phonopy(example_path("silicon.yaml"))
LITHIUM = Guest(SILICON, ion="Li", temperature=600)


def test_a_hop_has_several_names():
    position = LITHIUM.hops.position[0]
    copy = tuple(position[[1, 2, 0]] + [1, 0, -1] + 0.01)  # by the symmetry, and rounded
    names = 0, "hop_1", tuple(position), copy, ",".join(map(str, position))
    results = [LITHIUM.replace(barriers={name: 655}).diffusion() for name in names]
    assert len({result.constant for result in results}) == 1
    assert "655 meV for the saddle at" in results[0].note


@pytest.mark.parametrize(
    ("known", "words"),
    [
        ({"well_energies": {0: 100}}, "zero of energy"),
        ({"well_energies": {"well_1": -5}}, "zero of energy"),
        ({"barriers": {(0.31, 0.02, 0.07): 600}}, "no saddle within"),
        ({"barriers": {"well_1": 600}}, "takes a position"),
        ({"barriers": {0: 600, "hop_1": 700}}, "twice"),
    ],
)
def test_what_names_nothing_is_refused(known, words):
    with pytest.raises(ValueError, match=words):
        LITHIUM.replace(**known).diffusion()


def test_another_potential_warns_of_rows_and_not_of_positions():
    potential = BornMayer(200_000, 0.28)
    with pytest.warns(InputWarning, match="positions"):
        LITHIUM.replace(barriers={0: 655}).replace(potential=potential)
    LITHIUM.replace(barriers={tuple(LITHIUM.hops.position[0]): 655}).replace(potential=potential)


def causes(result):
    return [text[:60] for text in result.warnings]


def test_a_far_barrier_warns_alike_on_both_routes(stretched):
    far = 12 * LITHIUM.migration_barrier
    one, other = (
        LITHIUM.replace(temperature=1000, **known).diffusion()
        for known in ({"migration_barrier": far}, {"barriers": {0: far}})
    )
    assert "factor of 12" in other.warnings[0]
    assert causes(one) == causes(other)
    assert np.isnan(other.model_error)


@pytest.mark.slow
def test_rutile_warns_alike_on_both_routes(stretched):
    guest = Guest(Crystal.from_phonopy(example_path("rutile.yaml")), ion="Li", temperature=400)
    one, other = (
        guest.replace(**known).diffusion()
        for known in ({"migration_barrier": 330}, {"barriers": {0: 330, 1: 1100}})
    )
    assert causes(one) == causes(other) != []


def test_the_conductivity_at_each_temperature_and_in_a_powder():
    known = LITHIUM.replace(migration_barrier=655)
    each = [known.replace(temperature=t).diffusion().conductivity(1, 1e20) for t in (500, 700)]
    series = known.arrhenius([500, 700])
    np.testing.assert_allclose(series.conductivity(1, 1e20), each)
    np.testing.assert_allclose(
        series.conductivity(1, 1e20, powder=True), each, 1e-6
    )  # It is cubic.
    with pytest.warns(InputWarning, match="site fraction"):
        series.conductivity(1, 0.05)
