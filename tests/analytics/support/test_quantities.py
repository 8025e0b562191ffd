"""Quantities of pint and astropy, masks, and results as tables."""

import inspect
import subprocess
import sys
from dataclasses import astuple, replace
from pathlib import Path

import astropy.units
import numpy as np
import pandas as pd
import pint
import pytest
import xarray
from astropy.table import Table

import chaindrag
from chaindrag import analytics, random_walk, verify
from chaindrag.analytics import (
    Chain,
    FunctionPotential,
    Gaussian,
    System,
    TabulatedPotential,
    Yukawa,
)
from chaindrag.interface import Laboratory, load_system
from chaindrag.verify.checks.published import paper_system

pytestmark = pytest.mark.usefixtures("stretched")
EXAMPLES = Path(__file__).parents[3] / "examples"
SOLID, LITHIUM = (load_system(EXAMPLES / f"{name}.toml") for name in ("illustrative", "lithium"))


@pytest.fixture(scope="module", params=["pint", "astropy"])
def u(request):
    return pint.UnitRegistry() if request.param == "pint" else astropy.units


def test_a_laboratory_converts_its_parameters_and_arguments(u):
    solid = Laboratory(
        ion_mass=7 * u.u,
        framework_mass=34 * u.u,
        spacing=0.3 * u.nm,
        band=(2 * u.meV, 0.02 * u.eV),
        potential=Gaussian(0.05 * u.eV, 30 * u.pm),
        temperature=300 * u.K,
    )
    assert solid.speed(10 * u.eV) == pytest.approx(16603.4, abs=0.05)
    speeds = SOLID.stopping_power([3000, 4000])
    for given in [3, 4] * u.km / u.s, [3 * u.km / u.s, 4000]:
        np.testing.assert_allclose(solid.stopping_power(given), speeds)
    assert solid.launch_speed(30 * u.nm) == pytest.approx(SOLID.launch_speed(300), rel=1e-6)
    assert solid.transmission(3000, 3.1 * u.nm).mean_speed == pytest.approx(
        SOLID.transmission(3000, 31).mean_speed
    )
    assert solid.units.to_reduced(0.3 * u.nm, "Å") == pytest.approx(12.0998, abs=1e-4)
    result = LITHIUM.diffusion()
    assert result.mean_square_displacement(1 * u.ns) == pytest.approx(
        result.mean_square_displacement(1000)
    )
    assert result.flight_rate(0.9 * u.nm) == result.flight_rate(9)
    assert result.conductivity(1.602176634e-19 * u.C, 1e27 / u.m**3) == pytest.approx(
        result.conductivity(1, 1e21)
    )
    with pytest.raises(TypeError, match="speed is given in .* cannot be converted to m/s"):
        solid.stopping_power(3 * u.eV)


@pytest.mark.parametrize("energy_unit", ["meV", "eV"])
def test_every_kind_of_potential_is_converted(u, energy_unit):
    scale, x = 1000 if energy_unit == "eV" else 1, np.linspace(0, 2.5, 51)
    solid, bell = (
        replace(
            SOLID,
            band=[2, 20] * u.meV,
            potential=Gaussian(50 / scale, 0.3),
            energy_unit=energy_unit,
        ),
        Gaussian(0.05, 0.3),
    )
    s = np.linspace(0, 3, 9)
    for potential in (
        Gaussian(0.05 * u.eV, 0.3),
        Gaussian(50 / scale, 0.03 * u.nm),
        Gaussian.with_barrier(0.05 * u.eV, 0.03 * u.nm, 300 * u.pm),
        TabulatedPotential(x / 10 * u.nm, bell(x) * u.eV),
        FunctionPotential(lambda x: bell(x) * u.eV),
        analytics.fit_hop(s / 10 * u.nm, bell(s - 1.5) * u.eV).potential,
    ):
        mean = replace(solid, potential=potential).single_pass(3000).mean
        assert mean * scale == pytest.approx(SOLID.single_pass(3000).mean, rel=1e-4)
    yukawa = replace(solid, potential=Yukawa(0.05 * u.eV, 0.03 * u.nm, 20 * u.pm)).system.potential
    assert astuple(yukawa) == pytest.approx(
        astuple(replace(SOLID, potential=Yukawa(50, 0.3, 0.2)).system.potential)
    )


def test_reduced_units_take_no_quantity(u):
    system, speed = paper_system(), 120 * u.m / u.s
    for call in (
        lambda: analytics.single_pass(system, speed),
        lambda: random_walk.stopping_range(system, [speed]),
        lambda: random_walk.launch_speed(system, 3 * u.nm),
        lambda: verify.simulate_passes(system, speed),
        lambda: system.speed(3 * u.eV),
        lambda: system.potential(3 * u.nm),
        lambda: Chain(10, 4 * u.nm, 10),
        lambda: System(system.chain, Gaussian(1 * u.eV, 3)),
        lambda: System(system.chain, FunctionPotential(lambda x: np.exp(-x * x) * u.eV)),
    ):
        with pytest.raises(TypeError, match="reduced units"):
            call()
    with pytest.raises(TypeError, match="plain number"):
        FunctionPotential(lambda x: np.exp(-((x / (3 * u.nm)) ** 2)))


def test_a_mask_is_not_dropped():
    for call in SOLID.stopping_power, lambda speed: analytics.single_pass(paper_system(), speed):
        with pytest.raises(ValueError, match="masked"):
            call(np.ma.array([3000, 4000], mask=[False, True]))
    assert SOLID.stopping_power(np.ma.array([3000])) == SOLID.stopping_power(pd.Series([3000]))


@pytest.mark.parametrize(
    ("package", "name"),
    [
        (package, name)
        for package in (analytics, random_walk, verify)
        for name in package.__all__
        if not name.endswith("Warning")
        and [*inspect.signature(getattr(package, name)).parameters][:1] == ["system"]
    ],
)
def test_a_laboratory_in_place_of_a_system_is_told_what_to_do(package, name):
    function = getattr(package, name)
    required = [p for p in inspect.signature(function).parameters.values() if p.default is p.empty][
        1:
    ]
    with pytest.raises(TypeError, match=r"not a Laboratory.*\.system"):
        function(SOLID, **{parameter.name: 100 for parameter in required})


def test_a_laboratory_uses_the_model_of_its_file_unless_a_call_names_one():
    plain = replace(LITHIUM, model=None)
    assert LITHIUM.stopping_power(6000) == plain.stopping_power(6000, "lattice")
    assert (
        LITHIUM.stopping_power(6000, "paper")
        == plain.stopping_power(6000)
        != LITHIUM.stopping_power(6000)
    )


def test_results_are_tables_in_their_own_units():
    speed, system = [5000, 6000], paper_system()
    loss, reach, result = (
        LITHIUM.single_pass(speed),
        LITHIUM.stopping_range(speed),
        LITHIUM.diffusion(),
    )
    for table in loss, reach:
        np.testing.assert_allclose(pd.DataFrame(table.to_dict()).speed, speed)
    np.testing.assert_allclose(pd.DataFrame(loss.to_dict())["std"] ** 2, loss.variance)
    np.testing.assert_allclose(pd.DataFrame(reach.to_dict()).std_distance, 3 * reach.std_passes)
    assert "<th>mean_distance [Å]</th>" in reach._repr_html_()
    assert f"<th>constant [cm²/s]</th><td>{result.constant:.5g}</td>" in result._repr_html_()
    released = loss.mean, loss.variance, loss.mean_error, loss.variance_error
    np.testing.assert_array_equal(astuple(loss)[:4], released)

    walked = random_walk.walk(system, 60, 30, rng=1)
    for rows, table in [
        (1, analytics.single_pass(system, 120)),
        (2, analytics.truncated_loss(system, [60, 120])),
        (1, random_walk.transmission(system, 120, 400)),
        (30, walked),
        (3, walked.loss_by_speed(3)),
        (2, LITHIUM.arrhenius([300, 400])),
        (1, verify.simulate_passes(system, 120, 4, rng=1)),
        (15, verify.simulate_drift(system, [50, 60, 70], 0.1, 0.1, ring=64, rng=1)),
    ]:
        assert len(pd.DataFrame(table.to_dict())) == rows
        assert table._repr_html_().count("<tr>") <= 12


def test_the_everyday_names_load_nothing_until_they_are_used():
    script = "import sys, chaindrag; chaindrag.__version__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
    assert all(getattr(chaindrag, name).__name__ == name for name in chaindrag.__all__)
    assert chaindrag.diffusion is random_walk.diffusion
    assert not hasattr(chaindrag, "nonsense")


def test_the_band_may_be_frequencies(u):
    for bottom, mev in (7.6 * u.rad / u.ps, 5.002), (1.2 * u.THz, 4.963), (40 / u.cm, 4.959):
        assert replace(SOLID, band=(bottom, 50)).band == pytest.approx((mev, 50), 2e-4)
    assert replace(SOLID, band=[1.2, 12] * u.THz).band == pytest.approx((4.963, 49.63), 2e-4)
    with pytest.raises(TypeError, match="give a frequency in THz, rad/ps"):
        replace(SOLID, band=(7.6 / u.ps, 50))


def test_radians_are_not_taken_for_cycles_in_pints_spectroscopy():
    unit = pint.UnitRegistry()
    with unit.context("sp"):
        assert replace(SOLID, band=(7.6 * unit("rad/ps"), 50)).band[0] == pytest.approx(5.002, 2e-4)


def test_the_labels_of_xarray_are_honoured():
    def labelled(value, unit):
        return xarray.DataArray(value, attrs={"units": unit})

    solid = replace(
        SOLID,
        temperature=labelled(200.0, "degC"),
        spacing=labelled(0.3, "nm"),
        band=labelled([1.2, 12], "THz"),
    )
    assert (solid.temperature, solid.spacing, *solid.band) == pytest.approx(
        (473.15, 3, 4.963, 49.63), 2e-4
    )
    assert SOLID.stopping_power(labelled([3.0], "km s-1")) == pytest.approx(
        SOLID.stopping_power(3000)
    )
    for speed in labelled(3.0, "knots"), labelled(3.0, "eV"):
        with pytest.raises(TypeError, match="cannot be converted to m/s"):
            SOLID.stopping_power(speed)
    with pytest.raises(TypeError, match="reduced units"):
        analytics.single_pass(paper_system(), labelled(120.0, "m/s"))


def test_a_hop_from_columns_that_carry_units():
    s = np.linspace(0, 3, 9)
    s, e = s / 10, Gaussian(0.05, 0.3)(s - 1.5)
    table = Table({"s": s, "e": e}, units={"s": "nm", "e": "eV"})
    arrays = [xarray.DataArray(x, attrs={"units": unit}) for x, unit in ((s, "nm"), (e, "eV"))]
    for columns in (table["s"], table["e"]), arrays:
        hop = analytics.fit_hop(*columns)
        solid = replace(SOLID, potential=hop.potential, spacing=hop.spacing)
        assert solid.stopping_power(3000) == pytest.approx(SOLID.stopping_power(3000), 1e-4)
    masked = Table(table, masked=True)
    masked["e"].mask[2] = True
    with pytest.raises(ValueError, match="masked"):
        analytics.fit_hop(masked["s"], masked["e"])
