"""When D is not to be trusted, and a user's own barriers."""

import math

import cases
import numpy as np
import pytest
from matplotlib.figure import Figure

from chaindrag import (
    ApproximationWarning,
    BornMayer,
    Channel,
    Crystal,
    Guest,
    MissingPhysicsWarning,
    QuantumWarning,
    load_system,
    plot_arrhenius,
)
from chaindrag.analytics.crystal import BOLTZMANN

SILICON, GAN = cases.crystal("silicon.yaml"), cases.crystal("gan.yaml")
LITHIUM = Guest(SILICON, ion="Li", temperature=600)
IN_GAN = Guest(GAN, ion="Li", temperature=600, potential=cases.potential(cases.GAN))
CUBE = Crystal.cubic(3, 28, 2000, 700, "Si")


@pytest.mark.parametrize("ion", [LITHIUM, Channel(CUBE, ion="Li", temperature=900)], ids=type)
def test_a_barrier_from_the_default_potential_has_no_error_bar(ion):
    with pytest.warns(ApproximationWarning, match="ZBL"):
        assert math.isnan(ion.diffusion().model_error)
    known = ion.replace(migration_barrier=ion.migration_barrier).diffusion()
    assert known.model_error > 0
    assert "100 times off" in known.note


def test_a_far_scale_warns_and_hides_what_it_blows_up():
    with pytest.warns(ApproximationWarning, match="factor of 4"):
        result = IN_GAN.replace(migration_barrier=4 * IN_GAN.migration_barrier).diffusion()
    assert result.constant == pytest.approx(result.tensor[2, 2])
    assert np.isnan([*result.principal_values[1:], result.tensor[0, 0], result.barriers[1]]).all()
    assert result.dimensions == 3
    with pytest.warns(ApproximationWarning, match="prefactor"):
        LITHIUM.replace(migration_barrier=10 * LITHIUM.migration_barrier).diffusion()


@pytest.mark.parametrize("kind", [Guest, Channel])
def test_an_ion_of_the_hosts_own_element_warns(kind):
    ion = kind(CUBE, ion="Si", temperature=900, potential=BornMayer(4e5, 0.3))
    with pytest.warns(MissingPhysicsWarning, match="interstitial.*vacancies"):
        ion.diffusion()


@pytest.mark.parametrize("kind", [Guest, Channel])
def test_cold_hydrogen_is_not_classical(kind, stretched):
    kind(CUBE, ion="H", temperature=50, potential=BornMayer(1e5, 0.3)).diffusion()
    (caveat,) = (caveat for caveat in stretched.caveats if caveat.kind is QuantumWarning)
    assert "in the site" in caveat.cause
    assert "%" not in caveat.cause


def test_the_calculated_energies_given_as_known_change_nothing():
    hops, wells = (dict(enumerate(table.energy)) for table in (IN_GAN.hops, IN_GAN.wells))
    same = IN_GAN.replace(barriers=hops, well_energies=wells)
    np.testing.assert_allclose(
        same.diffusion().principal_values, IN_GAN.diffusion().principal_values
    )


@pytest.mark.usefixtures("stretched")
def test_known_energies_enter_the_exponents_and_keep_detailed_balance():
    before, heat = IN_GAN.hops, BOLTZMANN * 600
    row = int(np.argmax(before.start != before.end))
    well = int(before.end[row])
    guest = IN_GAN.replace(
        barriers=dict(enumerate(before.energy + 100)),
        well_energies={well: IN_GAN.wells.energy[well] - 40},
    )
    after = guest.replace(energy_unit="eV").hops
    assert after.energy[row] * 1000 == pytest.approx(before.energy[row] + 100)
    assert after.rate[row] / before.rate[row] == pytest.approx(np.exp(-100 / heat))
    assert after.reverse_rate[row] / before.reverse_rate[row] == pytest.approx(np.exp(-140 / heat))


def test_rows_that_are_left_out_are_scaled_and_warned_of():
    guest = IN_GAN.replace(barriers={0: 2 * IN_GAN.hops.energy[0]})
    np.testing.assert_allclose(guest.hops.energy, 2 * IN_GAN.hops.energy)
    with pytest.warns(ApproximationWarning, match="slower directions rests on hops without"):
        assert "2 times their own" in guest.diffusion().note


@pytest.mark.usefixtures("stretched")
def test_rattling_is_not_counted_as_carrying():
    """With the sideways hops made easy, only those that connect the crystal carry the ion."""
    plain = LITHIUM.diffusion()
    assert plain.carrying_hop_rate == plain.hop_rate
    hops = IN_GAN.hops
    row = int(np.argmax(hops.start != hops.end))
    known = dict.fromkeys(range(len(hops)), 900) | {row: 100}
    wells = dict.fromkeys(range(1, len(IN_GAN.wells)), 50)
    result = IN_GAN.replace(barriers=known, well_energies=wells).diffusion()
    # A random walk of hops of 1 to 5 Å at that rate has about this D.
    assert 1e-16 / 6 < result.constant / result.carrying_hop_rate < 25e-16 / 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: LITHIUM.replace(barriers={9: 500}).diffusion(), "row 9"),
        (lambda: LITHIUM.replace(barriers={-1: 500}), "row of barriers"),
        (lambda: LITHIUM.replace(barriers=[500]), "must be a dict"),
        (lambda: LITHIUM.replace(barriers={0: np.nan}), "barriers"),
        (
            lambda: LITHIUM.replace(barriers={0: 50}, well_energies={0: 90}).hops,
            "zero of energy",
        ),
        (
            lambda: LITHIUM.replace(barriers={0: -50}).hops,
            "not above its site",
        ),
        (lambda: LITHIUM.replace(barriers={0: 500}, migration_barrier=500), "either"),
        (lambda: LITHIUM.replace(barriers={0: 500}).fit_barrier([500], [1e-9]), "whole landscape"),
        (lambda: LITHIUM.diffusion("paper"), "'network', 'channel' or 'auto'"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.slow
def test_the_file_the_flags_and_python_agree(cli, tmp_path):
    path = tmp_path / "own.toml"
    crystal = SILICON._structure.name.replace("\\", "/")
    path.write_text(
        f"crystal = '{crystal}'\nion = 'Li'\ntemperature_K = 600\nbarriers_eV = {{hop_1 = 0.6}}"
    )
    expected = LITHIUM.replace(barriers={0: 600}).diffusion().constant
    assert load_system(path).diffusion().constant == pytest.approx(expected)
    status, out, _ = cli("diffusion --system own.toml --barriers-meV 0=600")
    heads, row = out.splitlines()
    assert (status, float(row.split()[1])) == (0, pytest.approx(expected, 1e-5))
    assert heads.count("  ") < 30
    assert "D_xx" not in heads
    assert "D_xx" in cli("diffusion --system own.toml --format csv")[1]


@pytest.mark.slow
def test_python_chooses_the_model_as_the_command_does():
    assert (IN_GAN.diffusion_model(), LITHIUM.diffusion_model()) == ("channel", "network")
    along = Channel(GAN, ion="Li", temperature=600, potential=cases.potential(cases.GAN))
    assert IN_GAN.diffusion("auto").constant == along.diffusion().constant


def test_a_fit_is_drawn_over_its_data():
    fit = LITHIUM.fit_barrier([500, 700], [4.35e-10, 3.5e-8])
    data, model = plot_arrhenius(fit, ax=Figure().subplots()).lines
    np.testing.assert_allclose(data.get_xydata(), [[2, 4.35e-10], [1000 / 700, 3.5e-8]])
    np.testing.assert_allclose(model.get_ydata(), fit.constant)


def test_a_guessed_site_energy_that_decides_d_warns_on_both_routes(stretched):
    low = dict(enumerate(IN_GAN.hops.energy / 4))
    for known in {"barriers": low}, {"migration_barrier": low[0]}:
        assert "sites without a known energy" in " ".join(
            IN_GAN.replace(**known).diffusion().warnings
        )
    given = IN_GAN.replace(barriers=low, well_energies={"well_2": 100})
    assert "sites without a known energy" not in " ".join(given.diffusion().warnings)
