"""The forms of phonopy's files since version 2.0, and files that are mistaken for them.

Each is made from a spring crystal whose spectrum is known in closed form.
"""

import gzip

import numpy as np
import phonopy
import pytest
import yaml
from phonopy import Phonopy, file_IO
from phonopy.interface.vasp import write_vasp
from springs import FIRST, SECOND, spring_crystal

from chaindrag import Channel, Crystal, example_path

MODEL = Crystal.cubic(3, 33.77, 1000 * FIRST, 1000 * SECOND)


def spectrum(crystal):
    return np.quantile(crystal._frequencies, [0.5, 1])


def assert_is_the_model(crystal, mass=33.77):
    # The median moves by this much with the mesh.
    np.testing.assert_allclose(spectrum(crystal), spectrum(MODEL) * (33.77 / mass) ** 0.5, 0.01)
    assert crystal.channels()[0].radius == pytest.approx(3 / 2**0.5)


def edited(phonon, folder, change, name="phonopy_params.yaml", **settings):
    path = folder / name
    phonon.save(path, settings or None)
    document = yaml.safe_load(path.read_text())
    change(document)
    path.write_text(yaml.safe_dump(document))
    return path


def old_spelling(document):
    document["physical_unit"] = {"length": "Angstrom", "force_constants": "eV/Angstrom^2"}


def only_the_factor(document):
    document["phonopy"] = {"version": "2.48.0", "frequency_unit_conversion_factor": 108.970772}
    document.pop("physical_unit", None)


def another_order(document):
    points, order = document["supercell"]["points"], np.random.default_rng(0).permutation(27)
    document["supercell"]["points"] = [points[i] for i in order]
    for entry in document["displacements"]:
        entry["forces"] = [entry["forces"][i] for i in order]
        entry["atom"] = int(np.argsort(order)[entry["atom"] - 1]) + 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "options"),
    [
        (old_spelling, {}),
        (only_the_factor, {"calculator": "qe"}),
        (another_order, {}),
        (lambda document: document.pop("primitive_matrix", None), {"cell": (2, 2, 2)}),
    ],
)
def test_a_file_is_read_as_it_describes_itself(change, options, tmp_path):
    assert_is_the_model(Crystal.from_phonopy(edited(spring_crystal(**options), tmp_path, change)))


def test_an_object_may_report_its_frequencies_in_another_unit():
    phonon = spring_crystal()
    phonon.unit_conversion_factor = 521.47083
    assert_is_the_model(Crystal.from_phonopy(phonon))


@pytest.mark.parametrize("kind", ["FORCE_SETS", "FORCE_CONSTANTS"])
def test_a_poscar_serves_with_its_forces_and_supercell(kind, tmp_path):
    phonon = spring_crystal()
    write_vasp(tmp_path / "POSCAR", phonon.unitcell)
    if kind == "FORCE_SETS":
        file_IO.write_FORCE_SETS(phonon.dataset, tmp_path / kind)
    else:
        file_IO.write_FORCE_CONSTANTS(phonon.force_constants, tmp_path / kind)
    assert_is_the_model(Crystal.from_phonopy(tmp_path / "POSCAR", supercell=(3, 3, 3)), mass=32.06)
    with pytest.raises(ValueError, match="supercell"):
        Crystal.from_phonopy(tmp_path / "POSCAR")
    with pytest.raises(ValueError, match="supercell"):
        Crystal.from_phonopy(tmp_path / "POSCAR", supercell=(2, 2, 2))


def test_the_harmonic_part_of_a_phono3py_file(tmp_path):
    def third_order(document):
        document["phono3py"] = document.pop("phonopy")
        for key in "supercell_matrix", "supercell", "displacements":
            document[f"phonon_{key}"] = document.pop(key)
        document["supercell_matrix"] = np.diag([2, 2, 2]).tolist()

    assert_is_the_model(Crystal.from_phonopy(edited(spring_crystal(), tmp_path, third_order)))


@pytest.mark.filterwarnings("ignore:.*Point group")
def test_forces_of_another_supercell_of_the_same_size_are_refused(tmp_path):
    def with_supercell(*size):
        phonon = Phonopy(spring_crystal().unitcell, np.diag(size), primitive_matrix="P")
        phonon.generate_displacements()
        return phonon

    ours = with_supercell(4, 2, 2)
    ours.save(tmp_path / "phonopy_disp.yaml")
    ours.forces = np.random.default_rng(0).normal(0, 0.01, (len(ours.displacements), 16, 3))
    file_IO.write_FORCE_SETS(ours.dataset, tmp_path / "FORCE_SETS")
    path = edited(
        with_supercell(2, 2, 4), tmp_path, lambda d: d.pop("displacements"), "phonopy.yaml"
    )
    with pytest.raises(ValueError, match="another supercell"):
        Crystal.from_phonopy(path)


@pytest.mark.slow
def test_born_charges_do_not_depend_on_how_they_are_stored(tmp_path):
    phonon = phonopy.load(example_path("gan.yaml"))
    charges = np.multiply.outer(
        [2.7 if s == "Ga" else -2.7 for s in phonon.primitive.symbols], np.eye(3)
    )
    phonon.nac_params = {"born": charges, "dielectric": 5.3 * np.eye(3), "factor": 14.4}
    expected = spectrum(Crystal.from_phonopy(phonon))

    def wrong_factor(document):
        document["nac"]["unit_conversion_factor"] = 200.0

    stored = Crystal.from_phonopy(edited(phonon, tmp_path, wrong_factor, force_constants=True))
    np.testing.assert_allclose(spectrum(stored), expected, 1e-4)
    rows = [" ".join(map(str, tensor.ravel())) for tensor in (5.3 * np.eye(3), *charges)]
    (tmp_path / "BORN").write_text("\n".join(["14.4", *rows]))  # every atom, not the distinct ones
    beside = edited(phonon, tmp_path, lambda document: document.pop("nac"), force_constants=True)
    np.testing.assert_allclose(spectrum(Crystal.from_phonopy(beside)), expected, 1e-4)


def test_shared_sites_are_named(tmp_path):
    def shared(document):
        document["unit_cell"]["points"][0]["weight"] = 0.5

    with pytest.raises(ValueError, match="partly occupied"):
        Crystal.from_phonopy(edited(spring_crystal(), tmp_path, shared))


def test_a_slab_is_named():
    ase = pytest.importorskip("ase")
    layer = ase.Atoms("S", cell=[3, 3, 20], pbc=True)
    with pytest.raises(ValueError, match="vacuum"):
        Channel(Crystal.from_structure(layer, 300), ion="Li", temperature=300)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5 file has no cell"),
        (gzip.compress(b"unit_cell: 1\n" * 200)[:-20], "damaged or cut short"),
        (b"27\n1\n\n1\n0.01 0 0\n", "holds forces"),
    ],
    ids=["HDF5", "cut short", "FORCE_SETS"],
)
def test_the_wrong_file_is_named(data, cause, tmp_path):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(ValueError, match=cause):
        Crystal.from_phonopy(tmp_path / "file")


def test_the_forces_that_were_read_are_never_written_over(cli, tmp_path):
    phonon = spring_crystal()
    phonon.save("phonopy_disp.yaml", {"force_sets": False})
    file_IO.write_FORCE_SETS(phonon.dataset)
    before = (tmp_path / "FORCE_SETS").read_bytes()
    status, _, error = cli("describe --crystal phonopy_disp.yaml --output FORCE_SETS")
    assert (status, (tmp_path / "FORCE_SETS").read_bytes()) == (2, before)
    assert "one of the inputs" in error
