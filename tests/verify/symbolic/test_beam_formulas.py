"""The derived formulas of widths and of half-spaces are those that the numerics use."""

import numpy as np
import pytest

from chaindrag import Beam, Layer
from chaindrag.analytics.support.numerics.matrix_root import block_triangular_root
from chaindrag.verify.symbolic.formulas import FORMULAS


def value(name, **values):
    formula = FORMULAS[name]
    return float(formula.subs({s: values[s.name] for s in formula.free_symbols}))


def test_the_matrix_root_gives_the_two_stream_albedo():
    absorption, backscattering = 0.3, 1.7
    a, b = np.array([[absorption + backscattering]]), np.array([[backscattering]])
    w = block_triangular_root((a - b) @ (a + b), 1)
    albedo = value("two_stream_albedo", j_1=absorption, j_2=backscattering)
    assert ((a + b - w) / (a + b + w)).item() == pytest.approx(albedo)


def test_tschalars_factor_is_the_slope_of_the_exit_energy():
    foil, bulk = Beam("He", [Layer("Si", "10 um")]), Beam("He", "Si")
    low, middle, high = foil.through([4950, 5000, 5050]).mean_energy
    factor = value(
        "tschalar_factor", S_1=bulk.stopping(5000).total, S_2=bulk.stopping(middle).total
    )
    assert (high - low) / 100 == pytest.approx(factor, rel=2e-3)


def test_a_relativistic_proton_has_the_derived_straggling():
    """Mott's term, which the derivation leaves out, is below 1% for a proton."""
    beam, momentum = Beam("H", "C"), np.sqrt((1 + 500 / 938.272) ** 2 - 1)
    electrons = 6e-24 * beam.materials[0].atom_density
    derived = value("relativistic_bohr", n_e=electrons, k=14.399645, p_r=momentum)
    assert beam.stopping("500 MeV").straggling == pytest.approx(derived, rel=0.015)
