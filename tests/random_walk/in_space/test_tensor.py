"""The diffusion tensor of a network, against textbooks and against a linear solver."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chaindrag.analytics.crystal.landscape.percolation import Edges
from chaindrag.random_walk.in_space.tensor import principal_diffusion
from chaindrag.verify.symbolic.formulas import FORMULAS

TURNED = Rotation.from_rotvec([0.3, 0.5, 1]).as_matrix()


def solved(hops, lattice):
    """Each hop is its two wells, the cell of the second, and its flux."""
    start, end, cells, flux = (np.array(column) for column in zip(*hops, strict=True))
    return principal_diffusion(Edges(start, end, cells), flux.astype(float), lattice)


def test_simple_lattices_have_the_textbooks_constant():
    """It is z Γ d²/6, for z neighbours at the distance d and the rate Γ = 1 to each."""
    steps = np.eye(3, dtype=int)
    fcc = (1 - np.eye(3)) / 2
    for hops, lattice, neighbours, distance in (
        ([(0, 0, s, 1) for s in steps], np.eye(3), 6, 1),
        (
            [(0, 0, s, 1) for s in (*steps, *(a - b for a, b in itertools.combinations(steps, 2)))],
            fcc,
            12,
            0.5**0.5,
        ),
        ([(0, 1, -s, 1 / 2) for s in (0 * steps[0], *steps)], fcc, 4, 3**0.5 / 4),  # diamond
    ):
        np.testing.assert_allclose(solved(hops, lattice)[0], neighbours * distance**2 / 6)


def test_a_random_network_has_the_tensor_of_a_linear_solver():
    rng = np.random.default_rng(1)
    hops = [(*rng.integers(7, size=2), rng.integers(-1, 2, 3), rng.lognormal()) for _ in range(25)]
    lattice = np.eye(3) + 0.3 * rng.normal(size=(3, 3))
    # D is the least Σ j d dᵀ over all places of the wells.
    incidence = np.array([np.sqrt(j) * (np.eye(7)[b] - np.eye(7)[a]) for a, b, _, j in hops])
    vectors = np.array([np.sqrt(j) * cell @ lattice for *_, cell, j in hops])
    rest = vectors - incidence @ np.linalg.lstsq(incidence, vectors, rcond=None)[0]
    values, axes = solved(hops, lattice)
    np.testing.assert_allclose(axes.T * values @ axes, rest.T @ rest, 1e-10)


@pytest.mark.parametrize("fast", [1e5, 1e30, 1e200])
def test_one_hop_may_be_far_faster_than_another(fast):
    x, y, z = np.eye(3, dtype=int)
    # A triangle of fast hops, which straddles three cells, and slow hops out of it.
    triangle = [(0, 1, x, fast), (1, 2, y, 0.7 * fast), (2, 0, -x - y, 1.3 * fast)]
    values, axes = solved([*triangle, (0, 1, 0 * x, 3), (1, 2, 0 * x, 2), (2, 2, z, 1)], TURNED)
    np.testing.assert_allclose(values, [3, 2, 1], 10 / fast + 1e-12)
    np.testing.assert_allclose(np.abs(axes @ TURNED.T), np.eye(3), atol=1e-4)
    # A fast channel along a diagonal leaves the slow directions their digits.
    values, _ = solved(
        [(0, 1, x, fast), (1, 0, y, fast), (0, 0, x - y, 1), (1, 1, z, 1 / fast)], TURNED
    )
    np.testing.assert_allclose(values, [fast, 2, 1 / fast], 1e-10)


def test_two_hops_in_series_give_the_derived_formula():
    formula = FORMULAS["two_hop_diffusion"]
    given = {"j_1": 3, "j_2": Fraction(1, 5), "d_1": Fraction(1, 2), "d_2": Fraction(-3, 2)}
    expected = float(formula.subs({symbol: given[symbol.name] for symbol in formula.free_symbols}))
    values, _ = solved([(0, 1, (0, 0, 0), 3), (0, 1, (-1, 0, 0), 0.2)], 2 * np.eye(3))
    assert values == pytest.approx([expected, 0, 0])
