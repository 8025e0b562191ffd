"""Sputtering and reflection. ``chaindrag verify`` compares them with cascades and measurements."""

import numpy as np
import pytest
from scipy.linalg import sqrtm

from chaindrag import (
    ApproximationWarning,
    Beam,
    Layer,
    Material,
    MissingPhysicsWarning,
    plot_sputtering,
)
from chaindrag.analytics.support.numerics.matrix_root import block_triangular_root

COPPER = Beam("Ar", "Cu")


def test_the_triangular_root_is_the_principal_one():
    blocks = np.kron(np.triu(np.ones((7, 7))), np.ones((3, 3)))
    matrix = blocks * np.random.default_rng(0).normal(size=(21, 21)) + 8 * np.eye(21)
    np.testing.assert_allclose(block_triangular_root(matrix, 3), sqrtm(matrix), atol=1e-10)


@pytest.mark.parametrize(("ion", "target"), [("Ar", "Cu"), ("Ga", "Si"), ("D", "W"), ("Xe", "Be")])
def test_the_usual_cases_are_sound_and_quiet(ion, target):
    result = Beam(ion, target).sputtering(np.geomspace(1e-3, 10, 200)[:, None], [0, 45])
    below = result.energy <= result.threshold_energy
    assert not result.total_yield[below].any()
    assert (result.total_yield[result.energy > 1.5 * result.threshold_energy] > 0).all()
    assert (result.energy_reflection >= 0).all()
    assert (result.energy_reflection <= result.particle_reflection).all()
    assert (result.particle_reflection <= 1).all()
    assert result.total_yield[-1, 1] > result.total_yield[-1, 0]


def test_a_result_does_not_depend_on_what_was_asked_before():
    first = Beam("Ne", "Al").sputtering(2).total_yield
    assert Beam("Ne", "Al").sputtering([2, 50]).total_yield[0] == pytest.approx(first, rel=1e-4)


def test_a_compound_has_partial_yields_and_a_wider_error():
    oxide, element = (Beam("Ar", x).sputtering(1) for x in ("SiO2", "Si"))
    assert oxide.yields["Si"] + oxide.yields["O"] == pytest.approx(oxide.total_yield)
    assert oxide.yield_error / oxide.total_yield > 2 * element.yield_error / element.total_yield
    assert "fresh surface" in oxide.note
    assert "yield_O" in oxide.to_dict()
    dilute = Beam("Ar", Material("Cu0.999Ni0.001", Material("Cu").density)).sputtering(1)
    assert dilute.total_yield == pytest.approx(COPPER.sputtering(1).total_yield, rel=0.01)


def test_the_yield_is_nearly_inverse_to_the_binding_energy():
    """So says Sigmund's theory. The electronic loss of slow recoils bends it a little."""
    weak, strong = (
        Beam("Ar", Material("Cu", surface_binding_energy=x)).sputtering(10).total_yield
        for x in (3, "6 eV")
    )
    assert 1.5 < weak / strong < 2.2


def test_only_a_thick_top_layer_stands_for_a_half_space():
    coated = Beam("Ar", [Layer("Cu", "1 um"), "Si"])
    assert coated.sputtering(1).total_yield == COPPER.sputtering(1).total_yield
    for target, words in ([Layer("Cu", 10), "Si"], "half-space"), ("air", "gas"):
        with pytest.raises(ValueError, match=words):
            Beam("Ar", target).sputtering(1)


def test_too_many_elements_are_refused_before_the_work():
    with pytest.raises(ValueError, match="rarest elements"):
        Beam("Ar", Material("TiVCrMnFeCoNiCuZrNbMo", 8)).sputtering(100)


@pytest.mark.parametrize(
    ("ion", "target", "energy", "tilt", "kind", "words"),
    [
        ("Ar", "W", 1, 80, ApproximationWarning, "grazes"),
        ("D", "C", 0.2, 0, MissingPhysicsWarning, "Chemistry"),
        ("Cl", "Si", 1, 0, MissingPhysicsWarning, "Chemistry"),
        ("Au", "Au", 100, 0, MissingPhysicsWarning, "thermal spike"),
    ],
)
def test_the_warnings(ion, target, energy, tilt, kind, words):
    with pytest.warns(kind, match=words):
        Beam(ion, target).sputtering(energy, tilt)


def test_the_range_points_here_when_many_ions_are_reflected():
    with pytest.warns(ApproximationWarning, match="sputtering"):
        Beam("D", "W").range(1)


def test_the_plot_shows_the_yields():
    (line,) = plot_sputtering(COPPER, 5, [0, 30, 45]).lines
    np.testing.assert_allclose(line.get_ydata(), COPPER.sputtering(5, [0, 30, 45]).total_yield)


@pytest.mark.parametrize(("ion", "target"), [("D", "B"), ("H", "W")])
def test_a_fast_light_ion_sputters_in_proportion_to_its_nuclear_stopping(ion, target):
    """Sigmund's law holds only roughly, since the spectrum of the recoils hardens."""
    beam, energy = Beam(ion, target), np.array([100, 300, 1000])
    ratio = beam._surface.uncorrected(1e6 * energy, np.zeros(3))[0] / beam.stopping(energy).nuclear
    assert 0 < ratio.max() < 1.3 * ratio.min()
