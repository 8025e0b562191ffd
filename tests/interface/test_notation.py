"""Ions, materials and quantities as experimenters write them.

Values from SRIM are those of lunasrim 1.0. Two codes differ by a few per cent, so they get 5%.
"""

import dataclasses

import numpy as np
import pytest

from chaindrag import Beam, InputWarning, Layer, Material, StoppingTable

MICRON = 1e4


@pytest.mark.parametrize(
    ("name", "isotope"),
    [
        *[(name, "1H") for name in ("p", "proton")],
        *[(name, "4He") for name in ("alpha", "He4", "α")],
        ("deuteron", "2H"),
        ("triton", "3H"),
    ],
)
def test_particles_by_their_names(name, isotope, stretched):
    assert Beam(name, "Si").ion == isotope


@pytest.mark.parametrize(
    ("name", "words"), [("n", "neutron"), ("H2+", "molecul"), ("B10+", "10B"), ("CO", "molecul")]
)
def test_an_ion_with_two_meanings_warns(name, words):
    with pytest.warns(InputWarning, match=words):
        Beam(name, "Si")


def test_a_neutron_is_refused():
    with pytest.raises(ValueError, match="neutron"):
        Beam("neutron", "Si")


@pytest.mark.parametrize(
    ("ion", "material", "energy", "microns"),
    [
        ("alpha", ["Si"], "5 MeV", 24.4),
        ("He", ["PVC", 1.3], "5.5MeV", 39.9),
        ("He", ["P10", 0.00156], "5.5 MeV", 44_900),
        ("He", ["90% Ar + 10% CH4", "1.56 mg/cm3"], "5.5 MeV", 44_900),
        ("H", ["SS316", 8], "3 MeV", 34.4),
        ("H", ["Ti-6Al-4V", 4.43], "3 MeV", 58.6),
    ],
)
def test_ranges_in_named_materials(ion, material, energy, microns, stretched):
    depth = Beam(ion, Material(*material)).range(energy).mean_depth
    assert depth == pytest.approx(microns * MICRON, rel=0.05)


@pytest.mark.parametrize(
    ("written", "plain"),
    [("CuSO4·5H2O", "CuSO4(H2O)5"), ("CuSO4.5H2O", "CuSO4(H2O)5"), ("6LiF", "Li[6]F")],
)
def test_hydrates_and_isotopes(written, plain, stretched):
    ours, theirs = (Beam("He", Material(x, 2.3)).stopping(2000).total for x in (written, plain))
    assert ours == pytest.approx(theirs, rel=1e-9)


@pytest.mark.parametrize(
    "name", ["SU8", "PI", "PP", "ITO", "YBCO", "BK7", "U235O2", "Al203", "PVB"]
)
def test_a_trade_name_is_not_silently_a_formula(name, stretched):
    material = Material(name, 1.5)
    assert stretched.warnings or material.formula.replace(" ", "") != name


@pytest.mark.parametrize("name", ["SiO2", "BN", "CO2", "UO2", "WC", "KI", "H2O", "Si3N4", "KOH"])
def test_ordinary_formulas_do_not_warn(name):
    assert Material(name, 2e-3 if name == "CO2" else 2.0).formula


def test_every_name_can_be_used(stretched):
    assert len(Material.names) > 200
    assert all(Material(name).density > 0 for name in Material.names)
    assert Material("bone, cortical (ICRP)").density == Material("BONE CORTICAL icrp").density


def test_a_gas_follows_the_ideal_gas_law():
    assert Material("Ar", pressure="100 Torr").density == pytest.approx(2.185e-4, rel=2e-3)
    warm, cold = (Material("P10", pressure=500, temperature=t).density for t in (400, 200))
    assert cold == pytest.approx(2 * warm)
    assert Material("Xe", 0.0301).gas
    with pytest.warns(InputWarning):
        Material("air", 1.2)


def test_a_mixture_by_mass():
    alloy = Material.mixture({"Ti": 90, "Al": 6, "V": 4}, by="mass", density=4.43)
    fractions = alloy._composition.atomic_fractions
    assert [fractions[x] for x in ("Ti", "Al", "V")] == pytest.approx(
        [0.862, 0.102, 0.036], abs=1e-3
    )


def test_a_material_is_immutable_and_an_alloy_keeps_its_thresholds():
    with pytest.raises((AttributeError, dataclasses.FrozenInstanceError)):
        Material("Si").density = 1.0
    pure, alloy = (
        Beam("He", Material(x, 19.3)).stopping(500).niel for x in ("W", "W0.9999Re0.0001")
    )
    assert alloy == pytest.approx(pure, rel=0.01)


def test_thicknesses_by_area():
    assert Layer("Au", "1 mg/cm2").thickness == pytest.approx(1e5 / Material("Au").density)
    atoms = Material("SiO2").atom_density
    assert Layer("SiO2", "500e15 atoms/cm2").thickness == pytest.approx(5e25 / atoms)
    behind = Beam("He", [Layer("C", "100ug/cm2")]).through("5.486 MeV")
    assert behind.energy_loss == pytest.approx(5486 - 5410, rel=0.05)


@pytest.mark.parametrize("energy", ["10AMeV", "10MeV/A", "10 MeV/u", "120 MeV"])
def test_energies_per_nucleon(energy):
    assert Beam("C", "water").stopping(energy).energy == pytest.approx(120_000)


@pytest.mark.parametrize(("ion", "target", "energy"), [("Ne", "diamond", 0.01), ("Fe", "Ta", 0.02)])
def test_the_slowest_ions_get_sound_numbers(ion, target, energy, stretched):
    depths = Beam(ion, target).range(energy)
    assert min(depths.mean_depth, depths.std_depth, depths.depth_error) > 0


def test_tilts_broadcast(stretched):
    depths = Beam("B", "Si").range(30, tilt=[0, 30, 60, 80]).mean_depth
    assert (np.diff(depths) < 0).all()
    losses = Beam("He", [Layer("Si", 1000)]).through(2000, [0, 60]).energy_loss
    assert losses[1] == pytest.approx(2 * losses[0], rel=0.01)


def test_one_table_for_two_materials_warns():
    table = StoppingTable([1, 1e4], [1e-3, 0.1])
    with pytest.warns(InputWarning, match="several materials"):
        Beam("He", [Layer("Au", 1e4), Layer("Si", 1e4)], electrons=table)


def test_a_wrong_name_suggests_no_other_substance():
    with pytest.raises(ValueError, match="density") as error:
        Material("CsBrI")
    assert "did you mean" not in str(error.value)
    with pytest.raises(ValueError, match="1,?001"):
        Beam("He", [Layer("Si", 10)] * 1001)


def test_the_case_of_a_unit_does_not_make_it_a_billion_times_smaller():
    beam = Beam("He", "Si")
    assert beam.stopping(2000, "Mev/um").total == beam.stopping(2000, "MeV/um").total
