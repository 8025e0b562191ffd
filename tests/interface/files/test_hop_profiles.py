"""One hop, as programs and people write it. It has a barrier of 314.4 meV and a length of 3.2 Å."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from chaindrag import Gaussian, fit_hop, load_system, read_table

SOLID = """ion_mass_u = 6.94
framework_mass_u = 32
band_bottom_meV = 5
band_top_meV = 50
temperature_K = 300
"""
BELL, BOHR, HARTREE = Gaussian(0.32, 0.52), 0.529177211, 27.2113862


def profile(s):
    return sum(BELL(s - 1.6 - 3.2 * j) - BELL(-1.6 - 3.2 * j) for j in range(-3, 4))


IMAGE = np.arange(7)
S = np.array([0, 0.589, 1.122, 1.6, 2.078, 2.611, 3.2])
E, EVEN = profile(S), profile(IMAGE * 3.2 / 6)
FORCE = (profile(S - 1e-5) - profile(S + 1e-5)) / 2e-5
QUARTERS = np.arange(25) / 4
CURVE = np.interp(QUARTERS, IMAGE, S)
SPACING, RIGID = "spacing_angstrom = 3.2\n", "relaxed = false\n"


def table(form, *columns):
    return "".join(form % row + "\n" for row in zip(*columns, strict=True))


def orca(iteration, scale):
    def block(s):
        return table("%.4f   %.8f    %.8f", s / 3.2, s / BOHR, scale * profile(s) / HARTREE)

    heads = "Distance  (Bohr), Energy (Eh)"
    return (
        f"Iteration: {iteration}\nImages: {heads}\n{block(S)}\n\nInterp.: "
        f"{heads}\n{block(CURVE)}\n\n"
    )


@pytest.fixture
def solid(tmp_path, stretched):
    def read(text, keys="", name="file.txt"):
        (tmp_path / name).write_text(text, "utf-8")
        (tmp_path / "s.toml").write_text(f"{SOLID}path = '{name}'\n{keys}", "utf-8")
        return load_system(tmp_path / "s.toml")

    return read


@pytest.mark.parametrize(
    ("said", "text", "keys"),
    [
        ("VTST's neb.dat", table("%3d %12.6f %12.6f %12.6f %3d", IMAGE, S, E, FORCE, IMAGE), ""),
        (
            "VTST's spline.dat",
            table("%g\t%g\t%g\t%g", QUARTERS, CURVE, profile(CURVE), 0 * CURVE),
            "",
        ),
        (
            "VTST's nebef.dat",
            table("%4d %f %f %f ", IMAGE, 0.03 + E / 50, EVEN - 286.4, EVEN),
            SPACING,
        ),
        ("eOn's", "img rxn_coord energy f_para\n" + table("%3d %f %f %f", IMAGE, S, E, FORCE), ""),
        ("ESPRESSO's .dat", table("%20.10f%20.10f%20.10f", S / 3.2, E, 0.03 + 0 * E), SPACING),
        (
            "ESPRESSO's .dat",
            table("%.10f %.10f %.10f", S / 3.2, E, 0.03 + 0 * E),
            SPACING + "columns = [1, 2]",
        ),
        ("ESPRESSO's .int", table("%20.10f%20.10f", CURVE / 3.2, profile(CURVE)), SPACING),
        ("ORCA's .interp: the images", orca(-1, 1), ""),
        ("the last of 3 iterations", orca(0, 1.4) + orca(1, 1.1) + orca(2, 1), ""),
        ("in eV", "r_A,E_eV_PBE\n" + table("%f,%f", S, E), ""),
        ("in eV", "r,relEnergyeV\n" + table("%f,%f", S, E), ""),
        ("in eV", "# energies: eV\n# distance energy\n" + table("%f %f", S, E), ""),
        (
            "in bohr",
            "Li in Au, 520 eV cutoff\n# bohr / Ry\n" + table("%f %f", S / BOHR, 2 * E / HARTREE),
            "",
        ),
        ("in m,", "r_m,E_eV\n" + table("%e,%f", S * 1e-10, E), ""),
        ("", "r_A,E_kcal\n" + table("%f,%f", S, E * 23.060548), ""),
        ("", "r_A,E_au\n" + table("%f,%.8f", S, E / HARTREE), "units = 'Hartree'"),
        ("", table("%f %f", S / 10, E), "units = ['eV', 'nm']"),
        ("", "Reaction coordinate,Energy (eV)\n" + table("%d,%f", IMAGE, EVEN), SPACING),
        ("", table("%d %f", IMAGE + 1, 1000 * EVEN), SPACING),
        (
            "",
            "distance (Å)\tnote\tenergy (eV)\tstrained (eV)\n"
            + table("%f\t\t%f\t%f", S, E, 0.7 * E),
            "",
        ),
        (
            "",
            "note,distance (Å),energy (eV),strained (eV)\n" + table(",%f,%f,%f", S, E, 0.7 * E),
            "",
        ),
        (
            "",
            "note\ts (Å)\tF\tE (eV)\n"
            + table("%s\t%f\t%s\t%f", ["a b", *[""] * 6], S, ["", *"12345", ""], E),
            "",
        ),
        (
            "implausible in that unit",
            "# The energies had been in eV, and were converted.\n" + table("%f %f", S, 1000 * E),
            "",
        ),
        ("", table("%d %f %f %f %d", IMAGE, S, 1000 * E, FORCE, IMAGE), ""),
    ],
    ids=lambda value: value[:24],
)
def test_the_hop_is_read(said, text, keys, solid, stretched):
    read = solid(text, RIGID + keys)
    assert (read.migration_barrier, read.spacing) == pytest.approx((314.4, 3.2), 5e-4)
    assert said in " ".join(stretched)
    assert bool(stretched.warnings) == ("implausible" in said)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("Reaction coordinate,E (eV)\n" + table("%d,%f", IMAGE, EVEN), "", "give the spacing"),
        ("r_A,E_au\n" + table("%f,%f", S, E / HARTREE), "", "Hartree or Ry"),
        (
            "note,s,E\n,-,-\n" + table(",%f,%f", S, E) + "Total,11.2,0.8",
            "",
            "line 10: this row sums",
        ),
        ("# all in atomic units\n" + table("%f,%f", S / BOHR, E / HARTREE), "", "Hartree or Ry"),
        ("r,E_cm-1\n" + table("%f,%f", S, E * 8065), "", "'cm-1' is a unit of frequency"),
        ("r,E (eV)\n" + table("%f,%fe308", S, E), "", "line 3: a number is past the limit"),
        (
            "Images: Distance (Bohr), Energy (Eh)\n" + table("%d %f %f %f", IMAGE, S, E, E),
            "",
            "three columns",
        ),
        ("note,s,E\na,0.0,\n" + table("a,%f,%f", S[1:], E[1:]), "", "line 2: .*'E' is empty"),
        ("# in MeV\nr,E\n" + table("%f,%f", S, E), "", "'MeV'"),
        ("r,E (eV)\n" + table("%f,%f", S, E), "units = 'Ry'", "header has 'eV', but"),
        ("r,E (eV)\n" + table("%f,%f", S, E), "units = 'furlong'", "units takes a length"),
        ("r,E (eV)\n" + table("%e,%f", S * 1e-10, E), "", "probably in m"),
        ("r,E (eV)\n" + table("%f,%f", np.r_[S, S[1:] + 3.2], np.r_[E, E[1:]]), "", "two hops"),
        (
            "r,E (meV)\n"
            + table("%f,%f", [0, 0.4, 0.85, 1.34, 1.91, 2.54, 3.2], [0, 9, 135, 332, 77, 43, 48]),
            "",
            "too lopsided",
        ),
        (
            "s,E (eV),strained\n" + table("%f,%s,%f", S, [0, 1, "", 3, 2, 1, 0], E),
            "",
            "line 4: the cell of 'E .eV.' is empty",
        ),
        (
            "s,E\n" + table("%f,(%.1f)", S, 412.7 - E),
            "",
            r"line 2: .*negative number; write -412\.7$",
        ),
        (table("%f %.1f- %f", S, 412.7 - E, E), "", r"line 1: .*negative number; write -412\.7$"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_read_is_refused_with_its_true_cause(text, keys, cause, solid):
    with pytest.raises(ValueError, match=cause):
        solid(text, keys)


@pytest.mark.parametrize(
    ("text", "barrier", "likely"),
    [
        (table("%f %f", S, E), 0.3144, "probably in eV"),
        (table("%f %.8f", S, E / HARTREE), 0.011553, "probably in Hartree or Ry"),
        (table("%f %f", S * 100, E * 1000), 314.4, "probably in pm"),
        ("r,E\n" + table("%d,%f", IMAGE, EVEN * 1000), 314.4, "If it counts images"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_without_units_is_read_as_ever_but_warns(text, barrier, likely, solid, stretched):
    assert solid(text, RIGID).migration_barrier == pytest.approx(barrier, 1e-3)
    assert likely in stretched.warnings


def test_read_table_knows_the_formats_too(tmp_path):
    (tmp_path / "neb.dat").write_text(table("%d %f %f %f", IMAGE, S, E, FORCE))
    read = read_table(tmp_path / "neb.dat", 2, units=("Å", "meV"))
    np.testing.assert_allclose(read, np.c_[S, 1000 * E], atol=1e-3)


def relaxed_profile(amplitude, width):
    """By minimising the energy of a ring of masses, in meV and Å, on the chain of `SOLID`."""
    pinning = 32 * 0.10364269 * (5 / 0.6582120) ** 2

    def energy(u, x):
        springs = u @ u + 99 / 4 * np.sum((u - np.roll(u, 1)) ** 2)
        return (
            pinning * springs / 2 + Gaussian(amplitude, width)(3 * np.arange(-20, 20) + u - x).sum()
        )

    s = np.linspace(0, 3, 11)
    places = s - (1.5 if amplitude > 0 else 0)
    return s, np.array([minimize(energy, np.full(40, 0.01), (x,)).fun for x in places])


@pytest.mark.slow
@pytest.mark.parametrize(("amplitude", "width"), [(260, 0.5), (-200, 0.45)])
def test_a_relaxed_profile_gives_back_the_bare_potential(amplitude, width, solid, stretched):
    s, energy = relaxed_profile(amplitude, width)
    text = "s (Å),E (eV)\n" + table("%f,%f", s, energy / 1000)
    found = solid(text, "relaxed = true").potential
    assert (found.amplitude, found.width) == pytest.approx((amplitude, width), 2e-3)
    rigid = solid(text, RIGID).potential
    assert abs(rigid.width / width - 1) > 0.03
    assert not [message for message in stretched if "rigid solid" in message]
    assert solid(text).potential == rigid
    assert "Say which it is" in " ".join(stretched)


@pytest.mark.slow
def test_relaxed_as_an_argument_and_as_a_flag(cli, stretched):
    s, energy = relaxed_profile(260, 0.5)
    hop = fit_hop(s, energy, relaxed=True, width=0.5, framework_mass=32, band=(5, 50))
    assert hop.potential.amplitude == pytest.approx(260, 1e-3)
    with pytest.raises(ValueError, match="needs the chain"):
        fit_hop(s, energy, relaxed=True)
    fit_hop(s, energy, framework_mass=3200, band=(5, 50))
    assert not [message for message in stretched if "rigid solid" in message]  # on so stiff a chain

    Path("s.toml").write_text(SOLID)
    Path("hop").write_text(table("%f %f", s, energy))
    words = "range --system s.toml --energy 1 --energy-unit eV --model lattice --format json"
    fitted, true = (
        json.loads(cli(f"{words} {more}")[1])["rows"][0]["mean_distance"]
        for more in (
            "--path hop --relaxed",
            "--amplitude-meV 260 --width-angstrom 0.5 --spacing-angstrom 3",
        )
    )
    assert fitted == pytest.approx(true, 5e-3)
    assert re.search("--relaxed or --no-relaxed", cli(f"{words} --path hop")[2])


def test_a_logarithmic_grid_is_a_table(cli):
    x = np.geomspace(0.01, 20, 40)
    Path("file").write_text("x,V\n" + table("%g,%g", x, Gaussian(20, 4)(x)))
    rows = json.loads(cli("loss --speed 120 --table file --format json")[1])["rows"]
    assert rows[0]["mean"] == pytest.approx(0.6146, 1e-4)


@pytest.mark.parametrize(
    "bottom", ["THz = 1.208995", "per_cm = 40.32772", "rad_per_ps = 7.596337", "meV\u00a0=\u202f5"]
)
def test_the_band_as_people_quote_it(bottom, tmp_path):
    text = SOLID.replace("bottom_meV = 5", f"bottom_{bottom}")
    (tmp_path / "s.toml").write_text(
        f"{text}{SPACING}amplitude_meV = 50\nwidth_angstrom = 0.5", "utf-8"
    )
    assert load_system(tmp_path / "s.toml").band == pytest.approx((5, 50), 1e-6)
