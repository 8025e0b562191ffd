"""Units, columns, hops and formulas, through the command."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from chaindrag.analytics import Gaussian, fit_hop
from chaindrag.interface import load_system, read_table

LAB = (
    "--ion-mass-u 7 --framework-mass-u 34 --band-bottom-meV 2 --band-top-meV 20 --temperature-K 300"
)
SOLID = f"{LAB} --spacing-angstrom 3 --amplitude-meV 50 --width-angstrom 0.3"
X = np.arange(21.0)
PHI, FORCE = Gaussian(20, 4)(X), -Gaussian(20, 4).derivative(X)
R, MEV = 0.075 * X, 2.5 * PHI  # the solid's potential, in Å and meV


def write(header, *columns, separator=","):
    rows = (separator.join(f"{value:.6g}" for value in row) for row in zip(*columns, strict=True))
    Path("file").write_text("\n".join([header, *rows]) + "\n", "utf-8")


@pytest.fixture
def value(cli):
    def run(command, column="mean"):
        status, out, err = cli(f"{command} --format json")
        assert status == 0, err
        return [row[column] for row in json.loads(out)["rows"]]

    return run


@pytest.mark.parametrize(
    ("header", "separator", "angstroms", "mev"),
    [
        ("x,V", ",", 1, 1),
        ("r (Angstrom),V (eV)", ",", 1, 1000),
        ("r [\u212b];E [meV]", ";", 1, 1),
        ("r/\u00c5\tU/(kJ/mol)", "\t", 1, 10.364270),
        ("r / nm,E / kJ mol^-1", ",", 10, 10.364270),
        ("# r (pm)  V(r) (kcal/mol)", " ", 0.01, 43.364104),
        ("#r[bohr] E[Hartree]", " ", 0.52917721, 27211.386),
        ("distance_nm,energy_eV", ",", 10, 1000),
        ("x,V\nbohr,Ry", ",", 0.52917721, 13605.693),
        ("# a barrier of 0.05 eV\nx,V(x)", ",", 1, 1),
        ("# the energies are in eV\nr,V", ",", 1, 1000),
        ("the potential of one mass (eV)", " ", 1, 1000),
        ("# r/nm E/eV F/(eV/Å)", " ", 10, 1000),
    ],
)
@pytest.mark.parametrize("unit", ["meV", "eV"])
def test_units_in_a_header(header, separator, angstroms, mev, unit, value):
    write(header, R / angstroms, MEV / mev, separator=separator)
    (mean,) = value(
        f"loss {LAB} --spacing-angstrom 3 --table file --speed 20000 --energy-unit {unit}"
    )
    assert mean * (1000 if unit == "eV" else 1) == pytest.approx(5.844e-5, rel=2e-4)


def test_the_units_of_a_lammps_table(value):
    write(
        "# DATE: 2020-01-01 UNITS: real\n\nPAIR\nN 21 R 0 1.5\n",
        X + 1,
        R,
        MEV / 43.364104,
        FORCE,
        separator=" ",
    )
    assert value(f"loss {LAB} --spacing-angstrom 3 --table file --speed 20000") == pytest.approx(
        [5.844e-5], rel=2e-4
    )


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("energy (meV)\n10000\n20000", [16603.4, 23480.7]),
        ("E/eV\n20\n10", [16603.4, 23480.7]),
        ("kinetic energy\n10000", [16603.4]),
        ("v [km/s]\n3,5\n12", [3500, 12000]),
        ("# speed (Å/ps)\n35", [3500]),
        ("speed m/s\n3500", [3500]),
        (",speed\n0,8000\n1,1200", [1200, 8000]),
        ("# index,speed\n0,8000\n1,1200", [1200, 8000]),
        (",0\n0,8000\n1,1200", [1200, 8000]),
        ("speed [m/s],mean [meV],energy [meV]\n3000,1,2\n", [3000]),
        ("Lithium data (run 7)\n3000\n4000", [3000, 4000]),
        ("# Li, run 7\n3000,5\n4000,25", [3000.5, 4000.25]),
    ],
)
def test_speed_files(text, speeds, value):
    Path("file").write_text(text, "utf-8")
    assert value(f"loss {SOLID} --speed-file file", "speed") == pytest.approx(speeds, rel=1e-5)


@pytest.mark.parametrize(
    ("header", "columns", "separator", "flags"),
    [
        ("x,energy,force", (X, PHI, FORCE), ",", ""),
        ("-dV/dr,V,r", (FORCE, PHI, X), ",", ""),
        ("", (X, PHI, FORCE), " ", ""),
        ("# a pair\n\nSOFT\nN 21\n", (X + 1, X, PHI, FORCE), " ", ""),
        (",x,V", (X, X, PHI), ",", ""),
        (",0,1", (X, X, PHI), ",", ""),
        ("    x   V", (X, X, PHI), " ", ""),
        ("a,b,c", (PHI, FORCE, X), ",", "--columns c a"),
        ("", (PHI, FORCE, X), ",", "--columns 3 1"),
    ],
)
def test_columns(header, columns, separator, flags, value):
    write(header, *columns, separator=separator)
    assert value(f"loss --speed 120 --table file {flags}") == pytest.approx([0.614594], rel=1e-5)


@pytest.mark.parametrize(
    ("header", "columns", "flags", "cause"),
    [
        ("r (furlong),V", (R, MEV), "lab", "line 1: the unit 'furlong'"),
        ("r,V (MeV)", (R, MEV), "lab", "line 1: the unit 'MeV'"),
        ("r (nm),V (nm)", (R, MEV), "lab", "line 1: 'nm' is a unit of length"),
        ("r (nm),V", (R, MEV), "", "system is in reduced units"),
        ("r,force", (X, FORCE), "", "is a force"),
        ("0,1", (X, PHI), "", "line 1: this looks like a header of numbers"),
        ("a,b,c", (PHI, FORCE, X), "", "line 2: .*--columns"),
        ("a,b,c", (PHI, FORCE, X), "--columns a d", "no single column 'd'"),
        ("x,V", (X, PHI * (X > 0)), "", "file: .*x = 0.*placeholder"),
    ],
)
def test_tables_that_are_refused(header, columns, flags, cause, cli):
    write(header, *columns)
    status, _, err = cli(
        "loss --speed 120 --table file "
        f"{f'{LAB} --spacing-angstrom 3' if flags == 'lab' else flags}"
    )
    assert status == 2
    assert re.search(cause, err)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\n80\n120", "line 1: this looks like a header"),
        ("speed (eV)\n80", "unit of energy"),
        ("v\n80\n-3", "line 3"),
    ],
)
def test_speed_files_that_are_refused(text, cause, cli):
    Path("file").write_text(text)
    assert cause in cli(f"loss {SOLID} --speed-file file")[2]


def test_read_table_converts_only_on_request(cli):
    write("i,r (nm),V (eV)", X, R / 10, MEV / 1000)
    np.testing.assert_allclose(read_table("file", 2), np.c_[R / 10, MEV / 1000], 1e-5)
    np.testing.assert_allclose(read_table("file", 2, units=("Å", "meV")), np.c_[R, MEV], 1e-5)
    np.testing.assert_allclose(read_table("file", pick=["i", 3])[:, 0], X)


def test_a_path_gives_the_potential_and_the_spacing(cli, value):
    s = np.linspace(0, 40, 33)
    write("s,E", s, Gaussian(20, 4)(s - 20))
    assert value("range --speed 120 --path file", "mean_distance") == pytest.approx(
        [8631.89], rel=1e-5
    )
    assert "residual" in cli("loss --speed 120 --path file")[2]
    assert "off centre" in cli("loss --speed 120 --table file")[2]
    assert "does not apply" in cli("loss --speed 120 --path file --amplitude 3")[2]
    write("s,E", X * 1.2, Gaussian(6, 2.5)(X * 1.2 - 12))
    assert value("loss --speed 120 --path file --spacing 50") == pytest.approx(
        [0.0818045], rel=1e-5
    )
    assert "spacing is given as 50" in cli("loss --speed 120 --path file --spacing 50")[2]
    write("image,E", X, Gaussian(6, 2.5)(X * 1.2 - 12))
    assert "give the spacing" in cli("loss --speed 120 --path file")[2]
    assert value("loss --speed 120 --path file --spacing 24") == pytest.approx(
        [0.0818045], rel=1e-5
    )


def test_the_keys_of_a_system_file(cli, value):
    Path("s.toml").write_text(
        "amplitude = -20\nwidth = 3\nspacing = 12\nmodel = 'lattice'\nclassical = true"
    )
    assert load_system("s.toml").chain.classical
    lattice, paper = (
        value(f"loss --speed 90 --amplitude -20 --width 3 --spacing 12 --classical --model {m}")
        for m in ("lattice", "paper")
    )
    assert value("loss --speed 90 --system s.toml") == lattice != paper
    assert value("loss --speed 90 --system s.toml --model paper") == paper
    barrier = load_system("s.toml").migration_barrier
    assert value(f"loss --speed 90 --system s.toml --migration-barrier {barrier}") == pytest.approx(
        lattice
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('table = "data\\table.csv"', "backslash into a tab"),
        ('table = "data\\my.csv"', "forward slashes"),
        ("model = 'best'", "model must be one of"),
        ("classical = 'yes'", "true or false"),
        ("amplitude = 3\nmigration_barrier = 2", "not both"),
        ("migration_barrier = -2", "at least 0"),
        ("formula = 'a*exp(-x^2)'", "give a number for a"),
        ("formula = '__import__(1)'", "out of place"),
    ],
)
def test_system_files_that_are_refused(text, cause, cli):
    Path("s.toml").write_text(text)
    with pytest.raises(ValueError, match=cause):
        load_system("s.toml")


def test_a_potential_typed_as_a_formula(value):
    assert value("loss --speed 120 --formula 20*exp(-x^2/32)") == pytest.approx(
        [0.614594], rel=1e-6
    )
    command = f"loss {LAB} --spacing-angstrom 3 --speed 20000 --energy-unit eV --formula"
    for formula in "50*exp(-x^2/0.18)", "0.05*eV*exp(-(x/(30*pm))^2/2)":
        assert value(f"{command} {formula}") == pytest.approx([5.844e-8], rel=2e-4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            "range --distance 10",
            "at least 17.84 Å, the mean range from just above the capture speed; got 10 Å",
        ),
        (
            "range --energy 26",
            "26 meV (speed 846.61 m/s) the ion cannot cross the barrier of 50 meV. For thermal "
            "ions, use `chaindrag "
            "diffusion`",
        ),
        (
            "loss --energy 26 --sweep temperature_K 100 200 --workers 2",
            "26 meV (speed 846.61 m/s) the ion cannot cross",
        ),
        ("loss --speed -5", "m/s; got -5 m/s"),
        ("drift --bias -1", "got -1 meV"),
        ("simulate --speed 3000 --samples 2 --step 0.1", "step of 0.1 ps"),
    ],
)
def test_messages_speak_in_the_users_units(words, message, cli):
    assert message in cli(words.replace(" ", f" {SOLID} ", 1))[2]


@pytest.mark.parametrize("last", ["checked", ""])
def test_a_header_keeps_its_units_beside_a_column_without_numbers(last, tmp_path):
    rows = "".join(f"{i},{i / 10},{5 - i},{last}\n" for i in range(4))
    (tmp_path / "file").write_text("image,distance (nm),energy (eV),Remarks\n" + rows)
    table = read_table(tmp_path / "file", 2, units=("Å", "meV"))
    np.testing.assert_allclose(table, [[i, 1000 * (5 - i)] for i in range(4)])


def test_a_file_without_energies_is_refused(cli):
    write("image,distance (Å)", X, R)
    status, _, err = cli(f"loss {LAB} --path file --speed 9000")
    assert status == 2
    assert "line 1: 'image' counts rows" in err


def test_a_rule_under_a_header_hides_nothing_and_an_index_is_no_speed(cli, value):
    write("id,energy [eV]\n-,-", [1, 2], [1.5, 2.25])
    assert value(f"loss {SOLID} --speed-file file", "energy") == pytest.approx([1500, 2250])
    Path("file").write_text("id,energy [eV]\n1,\n2,\n3,\n")
    status, _, err = cli(f"loss {SOLID} --speed-file file")
    assert status == 2
    assert "'id' counts rows" in err


@pytest.mark.slow
def test_the_residual_of_a_hop_is_reported_in_the_users_units(cli):
    folder = Path(__file__).parents[3] / "examples"
    hop = fit_hop(*read_table(folder / "hop.csv", 2, units=("Å", "meV")).T)
    rows = json.loads(cli("describe", "--system", str(folder / "hop.toml"), "--format=json")[1])
    (residual,) = (row["value"] for row in rows["rows"] if row["quantity"] == "path_residual")
    assert residual == pytest.approx(hop.residual)
