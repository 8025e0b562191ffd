"""CIFs, POSCARs, elements and wafers. The densities are those of handbooks, in g/cm³."""

import periodictable
import pytest
import spglib

from chaindrag import Beam, Crystal, InputWarning, Material
from chaindrag.analytics.crystal.wafers import WAFERS

CUBIC = "90 90 90"
GERMANIUM = f"5.658 5.658 5.658 {CUBIC}"
SPINEL = f"8.44 8.44 8.44 {CUBIC}", "Zn1 .125 .125 .125|Fe1 .5 .5 .5|O1 .260 .260 .260"
ANATASE = f"3.785 3.785 9.514 {CUBIC}", "Ti1 0 .75 .125|O1 0 .75 .333"
PEROVSKITE = f"3.989 3.989 3.989 {CUBIC}", "K1 0 0 0|Ta1 .5 .5 .5|O1 .5 .5 0"
WURTZITE = "3.189 3.189 5.185 90 90 120", "Ga1 .333 .667 0|N1 .333 .667 .377"
FLUORITE = f"6.2 6.2 6.2 {CUBIC}"


def cif(cell, sites, group=None, more="", columns="label"):
    names = ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"]
    lines = ["data_x", *(f"_cell_{n} {x}" for n, x in zip(names, cell.split(), strict=True))]
    lines += [f"_symmetry_space_group_name_H-M '{group}'"] * bool(group) + [more, "loop_"]
    columns = columns.replace("label", "label fract_x fract_y fract_z").split()
    return "\n".join([*lines, *(f"_atom_site_{name}" for name in columns), *sites.split("|"), ""])


def poscar(title, counts, rows, species=""):
    lines = [title, "1.0", "4.74 0 0", "0 4.74 0", "0 0 3.19", *[species] * bool(species), counts]
    return "\n".join([*lines, "Direct", *rows, ""])


OXYGENS = [".306 .306 0", ".694 .694 0", ".806 .194 .5", ".194 .806 .5"]
TINS = ["0 0 0", ".5 .5 .5"]


@pytest.fixture
def read(tmp_path):
    def crystal(text):
        path = tmp_path / ("a.cif" if "data_" in text else "POSCAR")
        path.write_text(text)
        return Crystal.from_structure(path)

    return crystal


@pytest.mark.parametrize(
    ("text", "density"),
    [
        (cif(GERMANIUM, "Ge1 0 0 0", "F d -3 m"), 5.33),
        (cif(GERMANIUM, "Ge1 .125 .125 .125", "F d -3 m"), 5.33),
        (cif(GERMANIUM, "Ge1 .125 .125 .125", "F d -3 m :2"), 5.33),
        (cif(GERMANIUM, "Ge1 .125 .125 .125", "Fd3m Z"), 5.33),
        (cif(*SPINEL, "F d -3 m", "_chemical_formula_sum 'Fe2 O4 Zn'"), 5.33),
        (cif(*ANATASE, "I 41/a m d :2", "_space_group_IT_number 141"), 3.89),
        (cif(*ANATASE, "I 41/a m d", "_space_group_IT_coordinate_system_code 2"), 3.89),
        (cif(*ANATASE, more="_space_group_name_Hall '-I 4bd 2'"), 3.89),
        (cif("4.507 4.507 4.507 57.1 57.1 57.1", "Sb1 .2335 .2335 .2335", "R -3 m"), 6.69),
        (cif("4.507 4.507 4.507 57.1 57.1 57.1", "Sb1 .2335 .2335 .2335", "R -3 m :R"), 6.69),
        (cif("4.308 4.308 11.274 90 90 120", "Sb1 0 0 .2335", "R -3 m :H"), 6.69),
        (
            cif(
                f"4.396 9.937 2.844 {CUBIC}",
                "Al1 .045 .855 .25|O1 .713 .199 .25|O2 .197 .053 .25",
                "P b n m",
            ),
            3.15,
        ),
        (cif("4 5 6 90 100 90", "Cu1 0 0 0", "P 1 21/n 1", "_space_group_IT_number 14"), 1.786),
        (cif(*PEROVSKITE, "Pm3m"), 7.01),
        (
            cif(*PEROVSKITE, "P m -3 m").replace("_cell_", "_cell.").replace("_site_", "_site."),
            7.01,
        ),
        (cif(*WURTZITE, "P6_3mc"), 6.09),
        (
            cif(
                "3 3 3 90 90 90",
                "Fe1 0 0 0",
                more="loop_\n_symmetry_equiv_pos_as_xyz\nx,y,z\nx+1/2,y+1/2,z+1/2",
            ),
            6.87,
        ),
        (
            cif(FLUORITE, "BA1 0 0 0|F1 .25 .25 .25", "F m -3 m", "_chemical_formula_sum 'Ba F2'"),
            4.89,
        ),
        (
            cif(
                f"4.26 4.26 4.26 {CUBIC}",
                "Co1 0 0 0 CO+2|O1 .5 .5 .5 O-2",
                "F m -3 m",
                columns="label type_symbol",
            ),
            6.44,
        ),
        (
            cif(
                "3.593 3.593 4.909 90 90 120",
                "Ca 0 0 0|Oh1 .3333 .6667 .234|H .3333 .6667 .426",
                "P -3 m 1",
            ),
            2.24,
        ),
        (poscar("anything", "2 4", TINS + OXYGENS, "Sn_d O"), 6.98),
        (poscar("Sn O", "2 4", TINS + OXYGENS), 6.98),
        (poscar("rutile SnO2", "4 2", OXYGENS + TINS), 6.98),
    ],
)
def test_files_give_their_densities_without_a_warning(text, density, read):
    assert Material(read(text)).density == pytest.approx(density, 0.005)


def test_a_potcar_names_the_species(read, tmp_path):
    (tmp_path / "POTCAR").write_text("VRHFIN =O: s2p4\nEnd of Dataset\nVRHFIN =Sn: s2p2\n")
    assert (
        sorted(read(poscar("POSCAR of my oxide", "4 2", OXYGENS + TINS)).elements).count("O") == 4
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            cif(f"7.12 7.12 7.12 {CUBIC}", "Si1 0 0 0|O1 .125 .125 .125", "F d -3 m"),
            "origin choice",
        ),
        (cif(FLUORITE, "BA1 0 0 0|F1 .25 .25 .25", "F m -3 m"), "label 'BA1'"),
        (cif(FLUORITE, "Ba1 0 0 0|Wat1 .25 .25 .25", "F m -3 m"), "label 'Wat1'"),
        (cif(*PEROVSKITE), "no symmetry"),
        (cif(*PEROVSKITE, "P m -3 m", "_exptl_crystal_density_diffrn 9"), "against the file's 9"),
        (poscar("ZnO", "1 1", TINS), "names no species"),
    ],
)
def test_doubtful_files_warn(text, cause, read):
    with pytest.warns(InputWarning, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cif(*PEROVSKITE, more="_chemical_formula_sum 'K O3 Ta'"), "no symmetry.*formula"),
        (
            cif(PEROVSKITE[0], "K1 0 0 0|Ta1 .5 .5 .5", "Pm-3m", "_chemical_formula_sum 'K O3 Ta'"),
            "formula",
        ),
        (cif(GERMANIUM, "Na1 0 0 0|K1 0 0 0|Cl1 .5 .5 .5", "F m -3 m"), "Na and K are on one site"),
        (cif(GERMANIUM, "Na1 0 0 0 0.5", "F m -3 m", columns="label occupancy"), "partly occupied"),
        (cif(GERMANIUM, "Pb1 0 0 0|Pb2 .2 0 0", "P 1"), "impossibly close"),
        (cif(*PEROVSKITE, "P 63 m c"), "shape"),
        (cif(*PEROVSKITE, "P m -3 m", "_space_group_IT_number 225"), "number 221"),
        (cif(*PEROVSKITE, "Q 7"), "unknown"),
        (cif(PEROVSKITE[0], "Q1 0 0 0", "P 1"), "names no element"),
        (poscar("SnO2", "2 3", TINS + OXYGENS, "Sn O"), "5 atoms, but it has 6 rows"),
        (poscar("POSCAR of a metal", "2", TINS), "names no species"),
        (poscar("In bulk", "2", TINS), "names no species"),
        (poscar("SnO3", "2 4", TINS + OXYGENS), "names no species"),
    ],
)
def test_wrong_files_are_refused_with_their_cause(text, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_a_word_of_the_title_is_no_element(read):
    assert set(read(poscar("BCC Ba", "2", TINS)).elements) == {"Ba"}


@pytest.mark.slow
def test_every_element_has_its_density_or_is_refused():
    """These differ from the table: it has graphite, and the liquids of the others."""
    solids = {"C": 3.51, "Ne": 1.51, "Ar": 1.77, "Kr": 3.0, "Xe": 3.7, "Hg": 14.4, "Ac": 10.07}
    solids |= {"Na": 1.01, "K": 0.91, "Rb": 1.62, "Cs": 2.0}  # at 5 K
    refused = {}
    for atom in periodictable.elements:
        try:
            density = Material(Crystal.from_structure(atom.symbol)).density if atom.number else None
        except ValueError as error:
            refused[atom.symbol] = str(error)
            continue
        assert (
            density == pytest.approx(solids.get(atom.symbol, atom.density), 0.035)
            or not atom.number
        )
    assert all("give a CIF or a POSCAR" in cause for cause in refused.values())
    assert not refused.keys() & {"U", "As", "Hg", "Sn", "Bi", "Ga", "Ti", "Fe"}


def test_the_wafers_have_their_densities_and_bonds():
    known = {"diamond": (3.51, 1.545), "GaAs": (5.32, 2.448), "InP": (4.79, 2.541)}
    known |= {"GaN": (6.09, 1.95), "AlN": (3.26, 1.89), "ZnO": (5.68, 1.97), "MgO": (3.58, 2.106)}
    known |= dict.fromkeys(["3C-SiC", "4H-SiC", "6H-SiC"], (3.21, 1.888))
    known |= dict.fromkeys(["sapphire", "Al2O3"], (3.99, 1.855))
    for name in WAFERS:
        crystal = Crystal.from_structure(name)
        found = Material(crystal).density, crystal._structure.shortest_bond
        assert found == pytest.approx(known[name], 0.005)
        assert f"{crystal.debye_temperature:g} K" in repr(crystal)
    assert [len(Crystal.from_structure(f"{n}-SiC").elements) for n in ("3C", "4H", "6H")] == [
        2,
        8,
        12,
    ]


def test_a_walk_needs_a_debye_temperature_and_nothing_else_does(read):
    crystal = read(cif(*PEROVSKITE, "P m -3 m"))
    assert Beam("B", crystal).range(50).mean_depth > 0
    with pytest.raises(ValueError, match="no Debye temperature is known"):
        Beam("B", crystal).walk(1)


def test_spglib_may_raise_instead_of_returning_nothing(monkeypatch):
    class SpglibError(Exception):
        pass

    def failing(*_, **__):
        raise SpglibError

    monkeypatch.setattr(spglib, "SpglibError", SpglibError, raising=False)
    monkeypatch.setattr(spglib, "standardize_cell", failing)
    with pytest.raises(ValueError, match="symmetry cannot be found"):
        Crystal.from_structure("Si")
