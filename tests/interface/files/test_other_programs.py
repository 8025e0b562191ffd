"""The tables and input files of SRIM, LISE++ and NPTool.

The samples have those programs' layouts. Their tables hold 1.2 times our own electronic stopping,
so that a fall-back on the default would show.
"""

import csv
from pathlib import Path

import pytest

from chaindrag import Beam, Material, StoppingTable

SAMPLES = Path(__file__).with_name("samples")


def rows_of(cli, *words):
    status, out, _ = cli(*words, "--format", "csv")
    assert status == 0
    rows = csv.DictReader(out.splitlines())
    return [{head.split(" [")[0]: cell for head, cell in row.items()} for row in rows]


@pytest.mark.parametrize(
    ("name", "units", "ion", "target", "energy", "unit", "value"),
    [
        ("srim-rows-and-factors.txt", None, "Li", ["Ge"], "1 MeV", "MeV/mm", 670.1),
        ("srim-rows-only.txt", ["MeV cm2/mg"], "He", ["Ne", 4e-4], "1 MeV", "MeV cm2/mg", 1.645),
        ("lise-dedx.txt", ["MeV/um"], "O", ["Al"], "1 MeV/u", "MeV/um", 2.2295),
        ("proton_Ge.G4table", None, "H", ["Ge"], "1 MeV", "MeV/um", 0.0732),
    ],
)
def test_a_table_gives_its_own_row(name, units, ion, target, energy, unit, value, stretched):
    table = StoppingTable.from_file(SAMPLES / name, units=units)
    beam = Beam(ion, Material(*target), electrons=table)
    assert beam.stopping(energy, unit).electronic == pytest.approx(value, rel=1e-3)


def test_bare_columns_take_their_units_from_the_command_line(cli):
    words = "stopping", "--ion", "D", "--target", "Be", "--energy", "1MeV", "--unit", "MeV cm2/mg"
    table = "--electrons", SAMPLES / "two-bare-columns.txt", "--units", "MeV", "MeV cm2/mg"
    (row,) = rows_of(cli, *words, *table)
    assert float(row["electronic"]) == pytest.approx(0.4134, rel=1e-3)


def test_the_input_of_srims_table(cli):
    """SRIM has 829 keV/µm and 1.84 µm. Both must lie within our error bars."""
    words = "--system", SAMPLES / "SR.IN", "--energy", "1MeV", "--unit", "keV/um"
    (row,) = rows_of(cli, "stopping", *words)
    assert row["ion"] == "7Li"
    assert abs(float(row["total"]) - 829) < 2 * float(row["electronic_error"])
    assert abs(float(row["mean_depth"]) - 18_400) < 2 * float(row["depth_error"])


def test_the_input_of_trim(cli):
    """The same stack by hand gives 1012 Å. The sampling error of 10,000 ions is below 0.5%."""
    (row,) = rows_of(
        cli, "walk", "--system", SAMPLES / "TRIM.IN", "--particles", 10_000, "--seed", 1
    )
    assert float(row["mean_depth"]) == pytest.approx(1012, rel=0.02)
