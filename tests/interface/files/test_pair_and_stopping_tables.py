"""Other programs' tables. Each is written here from a formula, which it must give back."""

import numpy as np
import pytest

from chaindrag import (
    ZBL,
    Beam,
    ConvergenceWarning,
    InputWarning,
    LindhardScharff,
    StoppingTable,
    TabulatedPair,
)
from chaindrag.analytics.atoms.elements import element

PAIR = ZBL()._between(element("ion", "N"), "Si")
CARBON = Beam("C", "Si", electrons=LindhardScharff(), energy_unit="eV")
ENERGY = np.geomspace(10, 1e5, 9)  # in eV
STOPPING = CARBON.stopping(ENERGY).electronic  # in eV/Å
SPEED = np.sqrt(2 * ENERGY * 1.602177e-19 / (12 * 1.660539e-27))


def rows(*columns):
    return "".join(" ".join(f"{x:.7e}" for x in row) + "\n" for row in zip(*columns, strict=True))


def section(name, parameters, written, true, factor=1):
    table = zip(written, factor * PAIR(true) / 1000, PAIR.force(true) / 1000, strict=True)
    lines = (f"{i} {r:.6f} {v:.7e} {f:.7e}\n" for i, (r, v, f) in enumerate(table, 1))
    return f"\n{name}\nN {len(true)} {parameters}\n\n{''.join(lines)}"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.txt"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


EVEN, SQUARES = np.linspace(0.3, 7, 90), np.linspace(0.09, 49, 900) ** 0.5
METAL = "# UNITS: metal\n"


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        (METAL + section("A", "RSQ 0.3 7", np.linspace(0.3, 7, 900), SQUARES), "a", {}),
        (METAL + section("A", "R 0.3 7", EVEN - 0.3, EVEN), "a", {}),
        (METAL + "# Repulsive energy of nitrogen\n" + section("A", "", EVEN, EVEN), "a", {}),
        (
            METAL + section("A", "", EVEN, EVEN, 2) + section("B", "", EVEN, EVEN),
            "a",
            {"section": "B"},
        ),
        (rows(EVEN, PAIR(EVEN) / 1000), "reppot.0.1.in", {}),
        (rows(EVEN, PAIR(EVEN) / 1000), "a", {"units": ["eV"]}),
        (rows(EVEN, PAIR(EVEN)), "a", {}),
    ],
    ids=["RSQ", "R", "remark", "sections", "MDRANGE", "stated", "meV"],
)
def test_pair_tables(text, name, options, saved):
    table = TabulatedPair.from_file(saved(text, name), **options)
    r = np.array([0.6, 1.2, 2])
    np.testing.assert_allclose(table._between(element("ion", "N"), "Si")(r), PAIR(r), 1e-3)


def test_pair_tables_that_cannot_be_taken_silently(saved):
    with pytest.raises(ValueError, match="sections A, B"):
        TabulatedPair.from_file(saved(section("A", "", EVEN, EVEN) + section("B", "", EVEN, EVEN)))
    with pytest.warns(InputWarning, match="probably in eV"):
        TabulatedPair.from_file(saved(section("A", "", EVEN, EVEN)))
    heavy = ZBL()._between(element("ion", "W"), "W")(EVEN) / 1000
    table = TabulatedPair.from_file(saved(rows(EVEN, heavy)))
    with pytest.warns(InputWarning, match="probably in eV"):  # only the elements show it
        Beam("W", "W", potential=table)


def test_a_coarse_repulsion_is_right_or_warns():
    r, between = np.linspace(0.1, 6, 12), np.linspace(0.3, 2.5, 9)
    table = TabulatedPair(r, PAIR(r))._between(None, "Si")
    np.testing.assert_allclose(table(between), PAIR(between), 0.05)  # where the warning begins
    with pytest.warns(ConvergenceWarning, match="too coarse"):
        TabulatedPair(r[::2], PAIR(r[::2]))


SRIM = (
    " Ion = Carbon {} Mass = 13.003 amu\n Target Density = 2.33E+00 g/cm3 = 4.996E+22 atoms/cm3\n"
    "  Si 14 100.00 100.00\n Stopping Units = keV / micron\n"
    + "".join(
        f" {e * 13.003 / 12:.4f} eV {10 * s:.5E} 1.0E+00 9 A\n"
        for e, s in zip(ENERGY, STOPPING, strict=True)
    )
    + " 1.0000E-01 eV / Angstrom\n"
)
STAR = "SILICON\n\nKinetic Total Electron.\nEnergy Stp. Pow. Stp. Pow.\nMeV MeV cm2/g MeV cm2/g\n\n"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (rows(SPEED, STOPPING), "elstop.in"),
        ("# v (km/s)  Se (eV/Å)\n" + rows(SPEED / 1000, STOPPING), "a"),
        ("# UNITS: metal\n# energy C in Si\n" + rows(ENERGY, STOPPING), "a"),
        (
            "# The energy is in keV, and the stopping in keV/nm\n"
            + rows(ENERGY / 1e3, STOPPING / 100),
            "a",
        ),
        ("E (keV/u), S (MeV/mm)\n" + rows(ENERGY / 12e3, 10 * STOPPING), "a"),
        ("E per nucleon (keV), S (eV/Å)\n" + rows(ENERGY / 12e3, STOPPING), "a"),
        ("E/A (keV), S (eV/Å)\n" + rows(ENERGY / 12e3, STOPPING), "a"),
        ("# MeV per nucleon\n# E (MeV)  S (eV/Å)\n" + rows(ENERGY / 12e6, STOPPING), "a"),
        ("energy_MeV, stopping (MeV cm2/mg)\n" + rows(ENERGY / 1e6, STOPPING / 23.3), "a"),
        ("E (eV), S (1e-15 eV cm2)\n" + rows(ENERGY, STOPPING / 0.4996), "a"),
        ("E (eV), nuclear (eV/Å), electronic (eV/Å)\n" + rows(ENERGY, 3 * STOPPING, STOPPING), "a"),
        (STAR + rows(ENERGY / 1e6, STOPPING, STOPPING / 0.0233), "a"),
        *((SRIM.format(between), "a") for between in ("[6] ,", "[6] .", ".")),
    ],
)
def test_stopping_tables(text, name, saved):
    beam = CARBON.replace(electrons=StoppingTable.from_file(saved(text, name)))
    assert beam.stopping(3000).electronic == pytest.approx(CARBON.stopping(3000).electronic, 1e-3)


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_our_own_output_reads_back(form, cli):
    words = "--ion", "He", "--target", "Kapton", "--unit", "MeV cm2/g", "--format", form
    assert cli("stopping", *words, "--output", "out")[0] == 0
    beam, table = Beam("3He", "Kapton"), StoppingTable.from_file("out")
    assert beam.replace(electrons=table).stopping(777).electronic == pytest.approx(
        beam.stopping(777).electronic, 1e-3
    )
    with pytest.raises(ValueError, match="is for He"):
        Beam("B", "Kapton", electrons=table)
    with pytest.warns(InputWarning, match="target of"):
        Beam("He", "Si", electrons=table).stopping(777)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: "Boron in silicon\n\n" + text.replace(",", " , ") + ",,,\n",
        lambda text: "\n".join(
            ",".join(f'"{cell}"' for cell in line.split(",")[::-1]) for line in text.splitlines()
        ),
    ],
    ids=["decimal commas", "tabs", "title and blanks", "quoted and reordered"],
)
def test_our_own_output_reads_back_from_a_spreadsheet(resave, cli, saved):
    text = cli("stopping --ion B --target Si --energy 10keV 30keV 2MeV --format csv")[1]
    beam, table = Beam("B", "Si"), StoppingTable.from_file(saved(resave(text)))
    assert beam.replace(electrons=table).stopping(30).electronic == pytest.approx(
        beam.stopping(30).electronic
    )
    with pytest.raises(ValueError, match="is for B"):
        Beam("P", "Si", electrons=table)


def test_a_damaged_row_of_our_own_output_is_not_passed_over(cli, saved):
    text = cli("stopping --ion B --target Si --energy 10keV 30keV 2MeV --format csv")[1]
    with pytest.raises(ValueError, match="'#DIV/0!' is not a finite number"):
        StoppingTable.from_file(saved(text.replace("\n10.0,", "\n#DIV/0!,")))
    with pytest.raises(ValueError, match="line 4: '2,000' has a comma"):
        StoppingTable.from_file(saved(text.replace("\n2000.0,", '\n"2,000",')))
    with pytest.raises(ValueError, match="line 2: expected 20 columns, found 19"):
        StoppingTable.from_file(saved(text.replace("\n10.0,", "\n")))


def test_stopping_tables_that_cannot_be_taken_silently(saved):
    def used(text):
        return CARBON.replace(electrons=StoppingTable.from_file(saved(text))).stopping(9000)

    with pytest.raises(ValueError, match="nuclear stopping"):
        used("E (eV), nuclear stopping (eV/Å)\n" + rows(ENERGY, STOPPING))
    with pytest.raises(ValueError, match="names no units.*speed"):
        used(rows(SPEED, STOPPING))
    with pytest.warns(InputWarning, match="counts twice"):
        used("E (eV), total stopping (eV/Å)\n" + rows(ENERGY, STOPPING))


def test_a_hop_profile_with_a_column_of_differences(cli, tmp_path):
    energy = np.array([0, 0.02, 0.12, 0.3, 0.4, 0.3, 0.12, 0.02, 0]) - 512.3
    lines = (f"{i:5d} {e:14.6f} {e - energy[0]:14.6f}\n" for i, e in enumerate(energy))
    text = "My NEB\nIndex Energy (eV)      Diff E (eV)\n" + "".join(lines)
    (tmp_path / "neb.txt").write_text(text)
    status, out, _ = cli(
        "loss --system example:lithium.toml --path neb.txt --spacing-angstrom 3 --energy 2000"
    )
    assert (status, out.count("\n")) == (0, 2)
