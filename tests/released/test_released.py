"""What each release promised: its names, arguments, flags, input files and output columns.

``version1`` was written by release 0.1.0 (commit 88a5a34), ``version2`` by release 0.2.0 (commit
e1c31d8), ``version3`` by release 0.3.0 (commit 022f50d), ``version4`` by release 0.4.0 (commit
f1f08da) and ``version5`` by release 0.5.0 (commit 48dacdc). They must never be regenerated.
"""

import csv
import importlib
import inspect
import json
import re
import shutil
from functools import reduce
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from chaindrag import EmpiricalStopping

HERE = Path(__file__).parent
# A corrected result. Release 0.3.0 gave a channel's stopping power a notch near capture, which
# moved its ranges by up to 0.7%, and the survivors of a film three times as much. They are compared
# to this share, and ``test_slow_end.py`` shows that the present values have converged.
CORRECTED = 0.025
# Corrected results. The straggling of release 0.5.0 was not Chu's and Yang's, and the widths rest
# on it. The mean depth feels it only to second order, and is compared to the second number.
WIDTHS = {"straggling", "std_energy", "std_depth", "skewness", "kurtosis", "reflected_share"}
WIDTHS |= {"lateral_spread"}  # It lacked the scattering by electrons.
MEANS_OF_A_BEAM = 2e-3
# Notes may be reworded, and the estimates of errors restated.
FREE = {"version", "notes", "diffusion_error", "model_error", "barrier_model_error", "warnings"}


def rests_on_slow_motions(release, command):
    return release.name == "version3" and command.startswith(("range", "describe"))


def pinned(kind):
    """One case for each entry of each release: its folder, its key and what was recorded."""
    return [
        pytest.param(path.parent, key, value, id=f"{path.parent.name}-{key}")
        for path in sorted(HERE.glob(f"version*/{kind}.json"))
        for key, value in json.loads(path.read_text("utf-8")).items()
    ]


def described(parameter):
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
    return f"{parameter.name}:{parameter.kind.name}{default}"


@pytest.mark.parametrize(("release", "name", "old"), pinned("names"))
def test_a_released_call_still_binds(release, name, old):
    package, public, *attributes = name.split(".")
    module = importlib.import_module(f"chaindrag.{package}".rstrip("."))
    assert public in module.__all__
    target = reduce(getattr, [public, *attributes], module)
    if old is None:
        return
    parameters = [p for p in inspect.signature(target).parameters.values() if p.name[0] != "_"]
    now = [described(parameter) for parameter in parameters]
    # `None` now stands for the released default model. The next test shows that it still is that.
    if "model:POSITIONAL_OR_KEYWORD=None" in now:
        old = [re.sub(r"(?<=^model:POSITIONAL_OR_KEYWORD=).*", "None", entry) for entry in old]
    # A corrected result: the default electrons of a `Guest`.
    old = [re.sub(r"=LindhardScharff\(.*", f"={EmpiricalStopping()!r}", entry) for entry in old]
    # An argument that was required may have gained a default.
    now = [bare if (bare := entry.partition("=")[0]) in old else entry for entry in now]
    positional = [entry for entry in old if "POSITIONAL" in entry]
    assert now[: len(positional)] == positional
    assert set(old) <= set(now)
    assert all("=" in entry for entry in set(now) - set(old))  # new ones are optional


@pytest.mark.slow
def test_a_call_without_a_model_has_the_released_one(stretched):
    import chaindrag

    solid = chaindrag.load_system(HERE / "version1" / "files" / "illustrative.toml")
    measured = [300, 400], [1e-4, 3e-4]
    for model, answer in (
        ("paper", lambda **m: solid.single_pass(3000, **m).mean),
        ("paper", lambda **m: solid.stopping_power(3000, **m)),
        ("paper", lambda **m: solid.stopping_range(3000, **m).mean_passes),
        ("paper", lambda **m: solid.csda_range(3000, **m)),
        ("paper", lambda **m: solid.launch_speed(300, **m)),
        ("paper", lambda **m: solid.transmission(3000, 90, **m).mean_speed),
        ("lattice", lambda **m: solid.diffusion(**m).constant),
        ("lattice", lambda **m: solid.arrhenius(measured[0], **m).fit_prefactor),
        ("lattice", lambda **m: solid.fit_barrier(*measured, **m).migration_barrier),
    ):
        assert answer() == answer(model=model)
    for plot in chaindrag.plot_loss, chaindrag.plot_range:
        ax = plot(solid, [3000, 3500], ax=Figure().subplots())
        assert "paper model" in ax.get_legend_handles_labels()[1][0]


def test_the_command_is_at_its_released_address():
    from chaindrag.report.cli import main

    assert main(["--version"]) == 0


@pytest.mark.parametrize(("release", "command", "old"), pinned("flags"))
def test_the_released_flags_are_still_there(release, command, old, cli, capsys):
    with pytest.raises(SystemExit):
        cli(f"{command} --help")
    assert set(old.split()) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


@pytest.mark.slow
@pytest.mark.parametrize(("release", "command", "lines"), pinned("outputs"))
def test_released_files_give_the_released_columns_and_values(release, command, lines, cli):
    """Sampled results are pinned by their columns alone, since seeds depend on NumPy's version."""
    shutil.copytree(release / "files", ".", dirs_exist_ok=True)
    status, out, _ = cli(f"{command} --format csv")
    (heads, *rows), (old_heads, *old_rows) = (
        list(csv.reader(text)) for text in (out.splitlines(), lines)
    )
    assert (status, heads[: len(old_heads)]) == (0, old_heads)
    if command.startswith("describe"):  # its rows are named, and more may follow them
        rows = rows[: len(old_rows)]
    if command == "describe --system structure.toml":
        # Release 0.4.0 names one of several equivalent lines along [3 1 0], and the processor's
        # rounding decides which. The direction and the radius say which channel it is.
        for row in rows[-1], old_rows[-1]:
            row[-1] = row[-1].partition(" through ")[0]
    assert len(rows) == len(old_rows) or not old_rows
    for row, old_row in zip(rows, old_rows, strict=False):
        for head, cell, old in zip(heads, row, old_row, strict=False):
            if cell != old and not head.split(" [")[0].endswith("_error"):
                # The range solver stops refining at a change of 2·10⁻⁴; the rest is far better.
                tolerance = 2e-4 if command.startswith("range") else 1e-6
                # A crystal's spectrum is summed in single precision, in an order that varies.
                tolerance = max(tolerance, 1e-4 * (release.name >= "version3"))
                if command.startswith("stopping") and head.split(" [")[0] in WIDTHS:
                    continue
                if command.startswith("stopping"):
                    tolerance = MEANS_OF_A_BEAM
                if rests_on_slow_motions(release, command):
                    tolerance = CORRECTED
                assert float(cell) == pytest.approx(float(old), rel=tolerance), head


def assert_contains(new, old, tolerance):
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old.keys() - FREE - (WIDTHS if "ion_mass" in old else set()):
            assert_contains(new[key], old[key], tolerance)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair, tolerance)
    elif type(old) in (float, int):
        assert new == pytest.approx(old, rel=tolerance)
    else:
        assert new == old


@pytest.mark.parametrize(("release", "command", "old"), pinned("documents"))
def test_json_keeps_every_released_key(release, command, old, cli):
    shutil.copytree(release / "files", ".", dirs_exist_ok=True)
    tolerance = CORRECTED if rests_on_slow_motions(release, command) else 2e-4  # the range solver's
    tolerance = MEANS_OF_A_BEAM if command.startswith("stopping") else tolerance
    assert_contains(json.loads(cli(f"{command} --format json")[1]), old, tolerance)
