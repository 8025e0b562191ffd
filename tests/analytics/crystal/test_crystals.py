"""Crystals as people have them: every kind of phonopy file, and every way to write one crystal."""

import lzma
import shutil
import sys
from pathlib import Path

import numpy as np
import phonopy
import pytest
from phonopy import Phonopy, file_IO
from scipy.spatial.transform import Rotation
from springs import FIRST, SECOND, spring_crystal

from chaindrag import Channel, Crystal, ScreenedCoulomb
from chaindrag.analytics.support import limits

EXAMPLES = Path(__file__).parents[3] / "examples"


def answers(crystal, axis=(0, 0, 1)):
    potential = ScreenedCoulomb(10_000, 0.5)
    channel = Channel(crystal, axis, ion_mass=6.754, temperature=350, potential=potential)
    distance = channel.stopping_range(channel.speed(1000)).mean_distance
    return distance, channel.diffusion().constant, channel.hop_length, channel.radius


@pytest.fixture(scope="module")
def expected():
    return answers(Crystal.cubic(3, 33.77, 1000 * FIRST, 1000 * SECOND))


@pytest.fixture(scope="module")
def springs():
    return spring_crystal()


def highest(crystal):
    return crystal._frequencies.max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "axis"),
    [
        ({}, (0, -2, 0)),
        ({"cell": (2, 1, 2)}, (0, 0, 1)),
        ({"turn": Rotation.from_rotvec([0.3, 0.5, 1]).as_matrix()}, (1, 0, 0)),
        ({"calculator": "qe"}, (0, 0, 1)),
    ],
    ids=["an equivalent axis", "a larger cell", "rotated", "in bohr"],
)
def test_the_way_that_a_crystal_is_written_changes_nothing(options, axis, expected, tmp_path):
    path = spring_crystal(**options).save(tmp_path / "phonopy_params.yaml")
    assert answers(Crystal.from_phonopy(path), axis) == pytest.approx(expected, 0.01)


def test_a_point_is_in_the_cells_vectors_whatever_their_unit():
    crystal = Crystal.from_phonopy(spring_crystal(calculator="qe"))
    channel = Channel(crystal, (0, 0, 1), (0.6, 0.5, 0), ion="Li", temperature=300)
    assert channel.radius == pytest.approx(3 * np.hypot(0.5, 0.4))  # the atom is at 0.1


@pytest.mark.slow
def test_silicon_in_its_primitive_cell_and_along_an_equivalent_axis():
    conventional = phonopy.load(EXAMPLES / "silicon.yaml", is_compact_fc=False)
    matrix = np.linalg.inv(conventional.primitive_matrix) @ conventional.supercell_matrix
    primitive = Phonopy(conventional.primitive, matrix.round().astype(int), primitive_matrix="P")
    apart = primitive.supercell.positions[:, None] - conventional.supercell.positions
    apart = apart @ np.linalg.inv(conventional.supercell.cell)
    order = np.abs(apart - apart.round()).sum(axis=-1).argmin(axis=1)
    primitive.force_constants = conventional.force_constants[np.ix_(order, order)]
    ranges = []
    for source, axis in (
        (conventional, (1, 1, 0)),
        (conventional, (0, 1, -1)),
        (primitive, (1, 0, 0)),
    ):
        channel = Channel(Crystal.from_phonopy(source), axis, ion="Li", temperature=300)
        ranges.append(channel.stopping_range(channel.speed(8000)).mean_distance)
    assert ranges == pytest.approx([ranges[0]] * 3, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["forces", "constants", "xz", "FORCE_SETS", "FORCE_CONSTANTS"])
def test_each_kind_of_file_and_never_one_from_the_working_directory(
    kind, springs, tmp_path, monkeypatch
):
    (folder := tmp_path / "crystal").mkdir()
    monkeypatch.chdir(tmp_path)
    file_IO.write_FORCE_SETS(spring_crystal(second=0.5).dataset)
    settings = {"force_sets": kind in ("forces", "xz"), "force_constants": kind == "constants"}
    path = Path(springs.save(folder / "phonopy.yaml", settings))
    if kind == "xz":
        (path := path.with_suffix(".yaml.xz")).write_bytes(
            lzma.compress(path.with_suffix("").read_bytes())
        )
    if kind.startswith("FORCE"):
        with pytest.raises(ValueError, match="no forces"):
            Crystal.from_phonopy(path)
    if kind == "FORCE_SETS":
        file_IO.write_FORCE_SETS(springs.dataset, folder / kind)
    if kind == "FORCE_CONSTANTS":
        file_IO.write_FORCE_CONSTANTS(springs.force_constants, folder / kind)
    model = Crystal.cubic(3, 33.77, 1000 * FIRST, 1000 * SECOND)
    assert highest(Crystal.from_phonopy(path)) == pytest.approx(highest(model), 1e-5)


def test_born_charges_beside_the_file_split_the_optical_modes(tmp_path):
    path = shutil.copy(EXAMPLES / "gan.yaml", tmp_path)
    plain = Crystal.from_phonopy(path)
    tensors = (" ".join(map(str, (x * np.eye(3)).ravel())) for x in (5.3, 2.7, -2.7))
    (tmp_path / "BORN").write_text("\n".join(["14.4", *tensors, ""]))
    assert highest(Crystal.from_phonopy(path)) > 1.05 * highest(plain)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "a: !!python/object/apply:os.mkdir [ran]",
            "tag",
        ),
        ("a: &a [1]\nb: [*a, *a]", "aliases"),
        ("[" * 10_000, "nesting"),
        ("a: [1", "not valid YAML"),
        ("nqpoint: 5", "not a phonopy file"),
        ("", "not a phonopy file"),
        ("unit_cell: 1\nsupercell_matrix: 2", "phonopy cannot read|bad.yaml"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_is_refused_and_nothing_in_it_runs(text, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bad.yaml").write_text(text)
    with pytest.raises(ValueError, match=cause):
        Crystal.from_phonopy("bad.yaml")
    assert not Path("ran").exists()


def test_small_imaginary_modes_are_noise_and_large_ones_are_refused(expected):
    with pytest.raises(ValueError, match="unstable, with an imaginary frequency"):
        Crystal.from_phonopy(spring_crystal(second=-0.05))
    with pytest.raises(ValueError, match="unstable"):
        Crystal.cubic(3, 30, 500, 0)
    # Noise breaks the rule that a shift of the whole crystal costs nothing.
    noisy = spring_crystal()
    noise = np.random.default_rng(1).normal(scale=1e-3, size=noisy.force_constants.shape)
    noisy.force_constants = noisy.force_constants + noise
    assert answers(Crystal.from_phonopy(noisy))[0] == pytest.approx(expected[0], 0.02)


def test_a_large_cell_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "CELL_ATOMS", 5)
    with pytest.raises(ValueError, match="primitive cell would be 6, past the limit of 5"):
        Crystal.from_phonopy(EXAMPLES / "rutile.yaml")


def test_without_phonopy_the_message_names_the_extra(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "phonopy", None)
    status, _, err = cli("describe", "--crystal", EXAMPLES / "gan.yaml")
    assert (status, '".[phonopy]"' in err) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "axis", "through", "radius"),
    [
        ("silicon", (1, 1, 0), (5 / 8, 1 / 8, 1 / 8), 2.04),
        ("rutile", (0, 0, 1), (0.5, 0, 0), 1.63),
        ("gan", (0, 0, 1), (0, 0, 0.206), 1.84),
    ],
)
def test_the_known_channel_is_found_first(name, axis, through, radius):
    crystal = Crystal.from_phonopy(EXAMPLES / f"{name}.yaml")
    found = crystal.channels()
    assert (found[0].axis, round(found[0].radius, 2)) == (axis, radius)
    assert [c.radius for c in found] == pytest.approx(
        sorted((c.radius for c in found), reverse=True)
    )
    for entry in [*found, found[0]._replace(through=through)]:
        channel = Channel(crystal, entry.axis, entry.through, ion="Li", temperature=300)
        assert channel.radius == pytest.approx(entry.radius, abs=1e-4)
