import csv
import json
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import sympy

from chaindrag.analytics import single_pass
from chaindrag.interface import load_system
from chaindrag.interface.cli.arguments.parser import all_commands
from chaindrag.verify import Check
from chaindrag.verify.checks import simulation_checks, suite
from chaindrag.verify.checks.published import paper_system
from chaindrag.verify.symbolic import formulas

SOLID = Path(__file__).parents[3] / "examples" / "illustrative.toml"
COMMAND = [sys.executable, "-m", "chaindrag.report"]


def rows(cli, *words):
    status, out, _ = cli(*(words[0].split() if len(words) == 1 else words), "--format", "json")
    assert status == 0
    return json.loads(out, parse_constant=pytest.fail)["rows"]


def test_loss_in_every_format(cli):
    status, out, err = cli("loss --speed 50 120 --format json")
    document = json.loads(out)
    assert (status, list(document)) == (0, ["version", "system", "model", "rows", "warnings"])
    assert document["system"]["omega_fast"] == 10
    assert document["rows"][1]["mean"] == pytest.approx(single_pass(paper_system(), 120).mean)
    assert err.startswith("warning:")
    assert "--model refined" in err
    table = cli("loss --speed 50 120")[1].splitlines()
    assert len({len(line) for line in table}) == 1
    heads = (
        "speed mean variance std stopping_power capture_probability truncated_mean truncated_std"
    )
    assert " ".join(table[0].split()) == f"{heads} model"
    parsed = list(csv.DictReader(cli("loss --speed 50 120 --format csv")[1].splitlines()))
    assert [row.pop("model") for row in parsed] == ["paper", "paper"]
    assert [{k: float(v) for k, v in row.items()} for row in parsed] == document["rows"]


def test_ways_to_give_speeds(cli):
    Path("v.txt").write_text("120\n80\n")
    for words, speeds in [
        ("--speed 80:120:3 --speed 200", [80, 100, 120, 200]),
        ("--speed 100:10000:3:log", [100, 1000, 10000]),
        ("--speed-file v.txt", [80, 120]),
        ("--energy 20 --amplitude -2e0", [paper_system().capture_speed]),
    ]:
        assert [row["speed"] for row in rows(cli, f"loss {words}")] == pytest.approx(speeds)


def test_range(cli):
    (row,) = rows(cli, "range --speed 120")
    assert list(row) == ["speed", "mean_passes", "std_passes", "mean_distance", "quantiles"]
    assert (round(row["mean_passes"], 1), row["quantiles"]["0.5"]) == (215.8, 202)
    assert rows(cli, f"range --distance {row['mean_distance']}")[0]["speed"] == pytest.approx(120)


def test_undefined_values_are_null(cli):
    assert rows(cli, "range --speed 120 --amplitude 0")[0]["mean_passes"] is None
    assert rows(cli, "range --speed 120 --model refined --csda")[0]["csda_distance"] is None
    assert "undefined" in cli("range --speed 120 --model refined --csda")[1]


def test_laboratory_units(cli, stretched):
    solid = load_system(SOLID)
    (row,) = rows(cli, "loss", "--system", SOLID, "--speed", 3000)
    assert row["stopping_power"] == pytest.approx(solid.stopping_power(3000))
    (row,) = rows(
        cli,
        "loss",
        "--system",
        SOLID,
        "--energy",
        0.4,
        "--energy-unit",
        "eV",
        "--amplitude-eV",
        0.1,
    )
    assert row["speed"] == pytest.approx(solid.speed(400))
    assert row["mean"] == pytest.approx(4e-3 * solid.single_pass(row["speed"]).mean)
    assert "stopping_power [meV/Å]" in cli("loss", "--system", SOLID, "--speed", 3000)[1]
    (row,) = rows(cli, "range", "--system", SOLID, "--speed", 3000, "--thickness", 30)
    assert row["mean_distance"] == pytest.approx(3 * row["mean_passes"])
    assert row["exit_speed"] == pytest.approx(solid.transmission(3000, 30).mean_speed)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "walk --speed 60 --particles 60000 --seed 1",
        "simulate --speed 120 --samples 1000 --seed 1",
        "range --speed 120 --sweep temperature 0 5 10",
    ],
)
def test_workers_do_not_change_the_result(cli, command):
    assert rows(cli, command) == rows(cli, f"{command} --workers 2")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "give a command"),
        ("lose", "invalid choice"),
        ("loss", "--speed"),
        ("loss --speed -5", "speed must be positive"),
        ("loss --speed nan", "speed must be positive"),
        ("loss --speed -inf", "speed must be positive"),
        ("loss --speed 50,80", "speed must be a number"),
        ("loss --speed 1:2:1e9", "limit"),
        ("loss --speed 80 --width 0", "width"),
        ("loss --speed 80 --width wide", "--width"),
        ("loss --speed 80 --temperature -1", "temperature"),
        ("loss --speed 80 --omega-fast 0.5", "omega_fast"),
        ("loss --speed 80 --temperature-K 300 --mass 2", "'mass' is in reduced units"),
        ("loss --speed 80 --energy-unit eV", "laboratory"),
        ("loss --speed 80 --system missing.toml", "missing.toml"),
        ("loss --speed 80 --output nowhere/x.csv", "folder"),
        ("loss --speed 80 --plot x.doc", ".png"),
        ("loss --speed-file v.txt --output v.txt", "same file"),
        ("loss --speed 80 --sweep colour 1", "colour"),
        ("walk --speed 120 --bias 1", "max_passes"),
        ("walk --speed 120 --particles 2.5", "particles"),
        ("walk --speed 120 --workers 0", "workers"),
        ("walk --speed 120 --seed -1", "seed"),
        ("simulate --speed 120 --bias 1", "does not apply"),
        ("drift", "--bias"),
        ("derive everything", "derivation must be one of"),
        ("figures 15", "from 1 to 14"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, command, cause):
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not os.listdir()


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [f"{c.name} {words}" for c in all_commands() if c.name != "verify" for words in c.examples],
)
def test_the_examples_in_the_help_run(cli, capsys, command):
    with pytest.raises(SystemExit):
        cli(f"{command.split()[0]} --help")
    assert command in capsys.readouterr().out
    status, out, _ = cli(*shlex.split(command))
    assert status == 0
    assert out or os.listdir()


def test_verify_prints_a_row_for_each_check(cli, monkeypatch):
    """The routes themselves are run one by one in ``tests/verify/checks``."""
    monkeypatch.setattr(suite, "routes", lambda full: [simulation_checks.conservation])
    (check,) = rows(cli, "verify")
    assert list(check) == ["quantity", "calculator", "reference", "tolerance", "verdict"]
    assert check["verdict"] == "pass"


def test_a_failed_check_exits_1(cli, monkeypatch):
    checks = [Check("off", 1, 2, 0.5), Check("not a number", float("nan"), 2, 0.5, known_miss=True)]
    monkeypatch.setattr(suite, "routes", lambda full: [lambda: iter(checks)])
    status, out, _ = cli("verify")
    assert (status, out.count("FAIL")) == (1, 2)
    monkeypatch.setitem(formulas.FORMULAS, "dispersion", sympy.S.One)
    status, out, _ = cli("derive dispersion")
    assert status == 1
    assert "FAILED" in out


def test_heavy_libraries_load_only_when_needed():
    script = """if True:
        import sys, scipy.special, scipy.fft
        given = set(sys.modules)  # older versions of SciPy load their linear algebra with these
        import chaindrag.report.cli
        chaindrag.report.cli.main(["loss", "--speed", "80"])
        assert "chaindrag.verify" not in sys.modules
        import chaindrag.verify
        heavy = {"sympy", "mpmath", "matplotlib", "tqdm", "scipy.interpolate", "scipy.linalg"}
        sys.exit(heavy & set(sys.modules) - given or 0)
    """
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("workers", ["1", "2"])
def test_progress_on_a_terminal_and_ctrl_c(workers, tmp_path):
    import pty
    import termios

    master, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = ["simulate", "--speed", "50", "--samples", "3e5", "--workers", workers]
    with subprocess.Popen(
        [*COMMAND, *words, "--output", str(tmp_path / "out")],
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        seen = b""
        while not re.search(rb" [1-9]\d*/\d+ \[", seen):  # the bar has moved
            seen += os.read(master, 4096)
        os.killpg(process.pid, signal.SIGINT)
        try:
            assert process.wait(60) == 130
        finally:
            process.kill()
        seen += os.read(master, 65536)
    os.close(master)
    assert b"interrupted" in seen
    assert b"Traceback" not in seen
    assert not list(tmp_path.iterdir())
