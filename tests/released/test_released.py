"""What release 0.1.0 promised: its names, arguments, flags, input files and output columns.

The files beside this one were written by that release, and must never be regenerated.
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

HERE = Path(__file__).parent
NAMES, FLAGS, OUTPUTS = (
    json.loads((HERE / f"{name}.json").read_text("utf-8")) for name in ("names", "flags", "outputs")
)


def described(parameter):
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
    return f"{parameter.name}:{parameter.kind.name}{default}"


@pytest.mark.parametrize("name", NAMES)
def test_a_released_call_still_binds(name):
    package, public, *attributes = name.split(".")
    module = importlib.import_module(f"chaindrag.{package}")
    assert public in module.__all__
    target = reduce(getattr, [public, *attributes], module)
    if NAMES[name] is None:
        return
    parameters = [p for p in inspect.signature(target).parameters.values() if p.name[0] != "_"]
    now = [described(parameter) for parameter in parameters]
    positional = [entry for entry in NAMES[name] if "POSITIONAL" in entry]
    assert now[: len(positional)] == positional
    assert set(NAMES[name]) <= set(now)
    assert all("=" in entry for entry in set(now) - set(NAMES[name]))  # new ones are optional


@pytest.mark.parametrize("command", FLAGS)
def test_the_released_flags_are_still_there(command, cli, capsys):
    with pytest.raises(SystemExit):
        cli(f"{command} --help")
    assert set(FLAGS[command].split()) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("command", OUTPUTS)
def test_released_files_give_the_released_columns_and_values(command, cli):
    """Sampled results are pinned by their columns alone, since seeds depend on NumPy's version."""
    shutil.copytree(HERE / "files", ".", dirs_exist_ok=True)
    status, out, _ = cli(f"{command} --format csv")
    (heads, *rows), (old_heads, *old_rows) = (
        list(csv.reader(lines)) for lines in (out.splitlines(), OUTPUTS[command])
    )
    assert (status, heads[: len(old_heads)]) == (0, old_heads)
    assert len(rows) == len(old_rows) or not old_rows
    for row, old_row in zip(rows, old_rows, strict=False):
        for head, cell, old in zip(heads, row, old_row, strict=False):
            if cell != old and not head.endswith("_error"):
                # The range solver stops refining at a change of 2·10⁻⁴; the rest is far better.
                tolerance = 2e-4 if command.startswith("range") else 1e-6
                assert float(cell) == pytest.approx(float(old), rel=tolerance), head
