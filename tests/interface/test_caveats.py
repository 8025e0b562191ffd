"""A result carries its warnings and its axis, and is the same however it is asked for."""

import json
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from springs import spring_crystal

import chaindrag
from chaindrag import Channel, Crystal, Guest, ValidityWarning, example_path, load_system
from chaindrag.verify import Check
from chaindrag.verify.checks.published import paper_system

GAN = load_system(example_path("gan.toml")).replace(electrons=None)
SILICON = Crystal.from_phonopy(example_path("silicon.yaml"))


@pytest.mark.parametrize("function", [chaindrag.single_pass, chaindrag.stopping_range])
def test_the_warnings_are_on_the_result(function):
    with pytest.warns(ValidityWarning) as record:
        result = function(paper_system(), 50)
    assert result.warnings == tuple(str(entry.message) for entry in record)
    assert "Warning: " in result._repr_html_()
    assert function(paper_system(), 120).warnings == ()


@pytest.mark.slow
def test_the_median_error_is_not_offered_under_a_warning(stretched):
    crooked = Channel(SILICON, (1, 1, 0), ion="Li", temperature=600).diffusion()
    assert math.isnan(crooked.model_error)
    assert "median" not in crooked.note
    assert GAN.diffusion().model_error > 0
    assert math.isnan(Guest(SILICON, ion="Li", temperature=3000).diffusion().model_error)


@pytest.mark.slow
def test_json_has_the_warnings_and_then_no_median_error(cli):
    words = "diffusion --crystal example:silicon.yaml --axis 1 1 0 --ion Li --temperature-K 600"
    _, out, error = cli(f"{words} --format json")
    document = json.loads(out)
    assert all(text in error for text in document["warnings"])
    assert document["rows"][0]["model_error"] is None
    assert "median" not in " ".join(document["notes"])
    assert "warnings" not in json.loads(cli("loss --speed 120 --format json")[1])


def test_one_warning_says_where_the_papers_model_holds(cli):
    error = cli("loss --speed 30:150:40")[2]
    assert error.count("warning:") == error.count("--model lattice") == 1
    assert "to 150) does the paper model hold" in error


@pytest.mark.slow
def test_a_result_names_its_axis_in_both_cells(cli, stretched):
    ase = pytest.importorskip("ase.build")
    primitive = Crystal.from_structure(ase.bulk("Si"), 640)
    guest = Guest(primitive, ion="B", temperature=300)
    depths = guest.walk(guest.speed(1e5), 10, axis=(1, 1, 0), rng=0)
    assert depths.axis == (1, 1, 0)
    assert sorted(np.abs(depths.conventional_axis)) == [1, 1, 2]
    assert GAN.stopping_range(GAN.speed(3000)).conventional_axis == (0, 0, 1)
    spring_crystal(cell=(2, 1, 1)).save("doubled.yaml")
    words = "loss --crystal doubled.yaml --axis 1 2 0 --ion Li --temperature-K 300 --energy 9000"
    (row,) = json.loads(cli(f"{words} --format json")[1])["rows"]
    assert row["axis"] == "1 2 0"
    assert sorted(row["conventional_axis"].replace("-", "").split()) == ["0", "1", "1"]


def test_independent_hops_are_those_of_the_printed_rate():
    result = GAN.diffusion()
    expected = (1e-8 * GAN.hop_length) ** 2 * result.hop_rate / 2
    assert result.independent_hop_constant == pytest.approx(expected)
    assert result.independent_hop_constant < result.constant


def test_threads_get_the_serial_answers():
    speeds = GAN.speed([3e5, 900, 4e4, 5000] * 2)
    serial, shared = (GAN.replace(temperature=550) for _ in range(2))
    expected = [serial.stopping_power(speed) for speed in speeds[::-1]][::-1]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_allclose(list(pool.map(shared.stopping_power, speeds)), expected, 1e-6)


def test_another_energy_unit_is_the_same_physics():
    known = GAN.replace(migration_barrier=400)
    other = known.replace(energy_unit="eV")
    assert other.migration_barrier == pytest.approx(0.4)
    assert other.diffusion().constant == pytest.approx(known.diffusion().constant)


def test_the_stated_limits_are_the_true_ones(stretched):
    with pytest.raises(ValueError, match="10000 K"):
        GAN.arrhenius([300, 20_000])
    result = GAN.stopping_range(GAN.speed(6e8))
    assert result.quantile(0.5) == pytest.approx(result.mean_passes, 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("diffusion --system example:gan.toml --sweep temperature_K 0:600:3", "temperature of 0"),
        ("range --system example:gan.toml --energy 3000 --temperature-K 0.001", "nearly at rest"),
    ],
)
def test_a_refusal_gives_the_true_cause(words, cause, cli):
    status, _, error = cli(words)
    assert (status, cause in error) == (2, True)


@pytest.mark.slow
def test_a_swept_temperature_comes_back_as_it_was_typed(cli):
    out = cli("diffusion --system example:gan.toml --sweep temperature_K 500 600 --format csv")[1]
    assert [float(x) for x in out.splitlines()[2].split(",")[:2]] == [600, 600]


def test_an_interrupt_while_the_libraries_load_is_no_traceback():
    script = """
import sys

class Interrupt:
    def find_spec(self, name, *rest):
        if name == "numpy":
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupt())
from chaindrag.interface.cli import main
sys.exit(main(["loss", "--speed", "80"]))
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "chaindrag: interrupted\n")


def test_a_known_miss_fails_above_its_ceiling():
    verdicts = [Check("x", value, 0, 1).missed_by_up_to(3).verdict for value in (0.5, 2, 4)]
    assert verdicts == ["pass", "miss", "FAIL"]
