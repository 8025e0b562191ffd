"""Electrons on the axis, tables of the stopping and of a pair potential, and bare structures."""

import json
from pathlib import Path

import cases
import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk, fcc111

from chaindrag import (
    Channel,
    Crystal,
    Guest,
    LindhardScharff,
    StoppingTable,
    TabulatedPair,
    ValidityWarning,
)
from chaindrag.analytics.crystal import ATOMIC_MASS, BOLTZMANN, HBAR

BEAM = "walk --crystal Si --debye-temperature-K 640 --temperature-K 300 --ion B --seed 1"
BEAM += " --particles 200"


@pytest.fixture(scope="module")
def lithium():
    options = {"ion": "Li", "temperature": 300, "energy_unit": "eV"}
    return Channel(cases.crystal("silicon.yaml"), (1, 1, 0), electrons=LindhardScharff(), **options)


def srim(ion="Lithium      [3] , Mass = 6.941", density=2.329, mark="."):
    """A table in SRIM's layout, of 0.0523 √(E/eV) eV/Å. Its numbers are made up."""
    rows = "".join(
        f"{energy:7.2f} {unit:<5} "
        f"{0.0523 * (energy * size) ** 0.5 / 23.29:.3E}  1.000E-01      27 "
        "A         8 A         6 A\n"
        for energy, unit, size in (
            (10, "eV", 1),
            (999.99, "eV", 1),
            (20, "keV", 1e3),
            (1, "MeV", 1e6),
        )
    )
    return f""" Ion = {ion} amu
 Target Density =  {density:.4E} g/cm3 = {density * 2.1443e22:.4E} atoms/cm3
    Name   Numb   Percent   Percent
     Si     14    100.00    100.00
 Stopping Units =  MeV / (mg/cm2)
{rows}-----------------------------------------------------------
  2.3290E+01                 eV / Angstrom
  2.3290E+02                keV / micron
""".replace(".", mark).replace("\n", "\r\n")


@pytest.mark.slow
def test_the_loss_and_the_range_on_the_axis_match_a_separate_implementation(lithium):
    speed = lithium.speed(1000)
    loss = lithium.single_pass(speed)
    assert loss.electron_loss / lithium.hop_length == pytest.approx(1.117, 2e-3)
    assert loss.phonon_loss == pytest.approx(
        lithium.replace(electrons=None).single_pass(speed).mean, 0.01
    )
    assert lithium.replace(electrons=LindhardScharff(2, 1)).stopping_power(speed) == pytest.approx(
        2 * 1.654, 2e-3
    )
    result = lithium.stopping_range(speed)
    assert result.mean_distance == pytest.approx(1542, 0.01)
    assert "least certain" in result.note
    assert lithium.transmission(speed, [1400, 1700]).surviving == pytest.approx([1, 0], abs=1e-6)
    assert lithium.launch_speed(result.mean_distance) == pytest.approx(speed, 1e-3)


@pytest.mark.slow
def test_electrons_that_are_not_mentioned_are_left_out_with_a_warning_where_they_matter(lithium):
    default = Channel(lithium.crystal, (1, 1, 0), ion="Li", temperature=300, energy_unit="eV")
    default.stopping_power(default.speed(8))
    with pytest.warns(ValidityWarning, match="energy 900 eV.*electrons"):
        power = default.stopping_power(default.speed(900))
    assert power == lithium.replace(electrons=None).stopping_power(default.speed(900))


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        srim(),
        srim(mark=","),
        "energy (keV), stopping (eV/nm)\n0.01, 1.654\n100, 165.4\n",
        "# dE/dx [eV/Å]  E [eV]\n0.1654 10\n16.54 1e5\n",
        "1e4 165.4\n1e8 16540\n",
    ],
    ids=["SRIM", "SRIM with commas", "keV", "swapped", "no units"],
)
def test_a_table_of_lindhard_and_scharffs_values_gives_their_loss(text, lithium, tmp_path):
    (tmp_path / "table").write_bytes(text.encode())
    tabulated, speed = (
        lithium.replace(electrons=StoppingTable.from_file(tmp_path / "table")),
        lithium.speed([30, 900]),
    )
    np.testing.assert_allclose(tabulated.stopping_power(speed), lithium.stopping_power(speed), 2e-3)


@pytest.mark.slow
def test_a_table_that_does_not_fit_is_refused_or_warned_of(lithium, tmp_path):
    def with_table(text, **changes):
        (tmp_path / "table").write_bytes(text.encode())
        return lithium.replace(electrons=StoppingTable.from_file(tmp_path / "table"), **changes)

    with pytest.raises(ValueError, match="is for Xe, but the ion is Li"):
        with_table(srim("Xenon [54] , Mass = 131.293"))
    with pytest.raises(ValueError, match="lacks the factor"):
        with_table(srim().partition("-----")[0])
    with pytest.raises(ValueError, match="ends at 100 eV"):
        lithium.replace(electrons=StoppingTable([10, 100], [0.17, 0.52])).stopping_power(
            lithium.speed(200)
        )
    for text, cause in (
        (srim(density=3.26), "1.40 times the density"),
        (srim().replace("Si     14", "Ge     32"), "target of 100% Ge"),
        ("10 0.1654\n1e6 52.3\n", "Check its units"),
        ("E (keV), S (eV/Å)\n1, 1.654\n100, 16.54\n", "starts only at 1000 eV"),
    ):
        with pytest.warns(ValidityWarning, match=cause):
            with_table(text).stopping_power(lithium.speed(200))
    # At the same speed, another isotope meets the same electrons.
    heavy = with_table(srim(), ion_mass=14)._drag.bulk(np.array(14e5))
    assert heavy == pytest.approx(with_table(srim())._drag.bulk(np.array(6.94e5)), 1e-3)


def test_a_tabulated_pair_follows_its_points_and_may_attract(tmp_path):
    def morse(r):
        return 0.4 * (np.exp(-3.4 * (r - 2.2)) - 2 * np.exp(-1.7 * (r - 2.2)))

    r = np.arange(0.6, 8, 0.1)
    np.savetxt(tmp_path / "pair.dat", np.c_[r / 10, morse(r)], header="r (nm)  V (eV)")
    pair, between = (
        TabulatedPair.from_file(tmp_path / "pair.dat")._between(None, "Si"),
        r[:50] + 0.05,
    )
    np.testing.assert_allclose(
        pair(between), 1000 * morse(between), 4e-4, 0.1
    )  # a spline's (0.34)⁴/35 at its end
    slope = 1000 * (morse(between + 1e-6) - morse(between - 1e-6)) / 2e-6
    np.testing.assert_allclose(pair.force(between), -slope, 1e-3, 0.1)
    assert pair(np.array(9.0)) == 0
    for points, cause in (
        ((r[20:], morse(r[20:])), "must repel"),
        ((r[:3], r[:3]), "5 or more"),
        ((r // 1, r), "twice"),
    ):
        with pytest.raises(ValueError, match=cause):
            TabulatedPair(*points)
    with pytest.warns(ValidityWarning, match="has not died away"):
        TabulatedPair(r[:25], 1000 * morse(r[:25]))._between(None, "Si")


@pytest.mark.parametrize("name", ["GaN.cif", "POSCAR", "CONTCAR.vasp"])
def test_a_structure_from_a_file(name, tmp_path):
    bulk("GaN", "wurtzite", 3.19, c=5.19, u=0.377).repeat((2, 1, 1)).write(tmp_path / name)
    crystal = Crystal.from_structure(tmp_path / name, 600)
    assert sorted(crystal.elements) == ["Ga", "Ga", "N", "N"]
    assert crystal.channels()[0][::2] == ((0, 0, 1), pytest.approx(3.19 / np.sqrt(3)))


def test_debyes_model_has_its_known_limits():
    vibrations, mass = Crystal.from_structure("W", 400)._vibrations, 183.84 * ATOMIC_MASS
    omega = BOLTZMANN * 400 / HBAR
    assert vibrations.springs == pytest.approx(mass * omega**2 / 3, 1e-4)
    assert vibrations.covariance(0, False)[0, 0, 0] == pytest.approx(
        3 * HBAR / (4 * mass * omega), 1e-4
    )
    hot = vibrations.covariance(1000, False), vibrations.covariance(1000, True)
    np.testing.assert_allclose(*hot, 1e-4)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("Xx", "no simple crystal"),
        (fcc111("Al", (1, 1, 3), vacuum=8), "vacuum"),
        (Atoms("H2", [[0, 0, 0], [0, 0, 0.7]]), "no cell"),
        (Atoms("SiGe", cell=3 * np.eye(3)), "partly occupied"),
        (cases.example_path("gan.yaml"), "is a phonopy file"),
        (cases.example_path("hop.csv"), "cannot be read as a CIF or a POSCAR"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_crystal_is_refused(source, cause):
    with pytest.raises(ValueError, match=cause):
        Crystal.from_structure(source, 400)


@pytest.mark.slow
def test_the_command_gives_the_numbers_of_the_walk(cli):
    guest = Guest(Crystal.from_structure("Si", 640), ion="B", temperature=300, energy_unit="keV")
    depths = guest.walk(guest.speed(0.3), 200, tilt=7, twist=22, rng=1)
    words = f"{BEAM} --energy 0.3 --energy-unit keV --twist 22"
    (row,) = json.loads(cli(f"{words} --tilt 7 --format json --plot a.png")[1])["rows"]
    assert (row["mean_depth"], row["quantiles"]["0.95"]) == pytest.approx(
        (depths.mean_depth, depths.quantile(0.95))
    )
    heads, *rows = cli(f"{words} --sweep tilt 7 30 --bins 4 --format csv --plot b.png")[
        1
    ].splitlines()
    assert heads.startswith("tilt,speed [m/s],energy [keV],depth_from [Å],depth_to [Å],particles")
    assert sum(int(line.split(",")[5]) for line in rows[:4]) == len(depths.position)
    assert cli(f"{words} --from-well")[2].count("'twist' does not apply") == 1


def test_a_system_file_names_its_tables(cli):
    Path("here").mkdir()
    r = np.arange(0.2, 7, 0.1)
    np.savetxt("here/pair.csv", np.c_[r, 2000 * np.exp(-r / 0.3) / r], header="r (Å)  V (eV)")
    Path("here/srim.txt").write_bytes(srim().encode())
    Path("here/a.toml").write_text(
        'crystal = "Si"\ndebye_temperature_K = 640\ntemperature_K = 300\nion = "Li"\n'
        'electrons = "srim.txt"\n[potential.Si]\ntable = "pair.csv"\n'
    )
    status, out, err = cli(
        "walk --system here/a.toml --energy 100 200 --energy-unit eV --from-well --particles 9 "
        "--seed 1"
    )
    assert (status, out.count("walk"), "warning" in err) == (0, 2, False)


@pytest.mark.slow
def test_the_commands_of_a_channel_take_electrons_and_simulate(cli):
    words = "--crystal example:silicon.yaml --ion Li --temperature-K 300 --energy 8000 --format csv"
    heads = cli(f"loss {words} --electrons lindhard-scharff")[1].splitlines()[0]
    assert "model,phonon_loss [meV],electron_loss [meV]" in heads
    row = (
        cli(f"simulate trajectories {words} --no-free --samples 8 --seed 1")[1]
        .splitlines()[1]
        .split(",")
    )
    assert (float(row[2]), "simulation" in row) == (pytest.approx(31, 0.15), True)
