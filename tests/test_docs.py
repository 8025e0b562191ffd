"""Every example in the docstrings and the manual runs, and gives what it shows."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import statistics
import subprocess
import sys
from pathlib import Path

import cases
import matplotlib
import pytest

from chaindrag.analytics.support.results import Tabular
from chaindrag.random_walk.in_space.hopping import Hopping

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = [
    importlib.import_module(f"chaindrag.{name}")
    for name in ("analytics", "random_walk", "verify", "interface")
]
MODULES = [importlib.import_module("chaindrag")] + [
    importlib.import_module(module.name)
    for package in PACKAGES
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]

RESULTS = "Derivation", "DriftVelocity", "FormulaCheck", "HopFit"  # which are no tables

# Stands in for a Slurm queue. That Dask's executor gives the same numbers is tested with the
# others.
LOCAL_QUEUE = """
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

class SLURMCluster(ProcessPoolExecutor):
    def __init__(self, cores, processes, memory, walltime):
        super().__init__(2)

    def scale(self, jobs):
        pass

    def get_client(self):
        return nullcontext(self)

    def get_executor(self):
        return self
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def every(language):
    return [pytest.param(b, id=page.stem) for page in PAGES for b in blocks(page, language)]


@pytest.mark.parametrize("module", [m for m in MODULES if ">>>" in inspect.getsource(m)])
def test_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried > failed == 0


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(p, id=p.stem, marks=[] if p.stem == "README" else pytest.mark.slow)
        for p in PAGES
        if blocks(p, "pycon")
    ],
)
def test_python_sessions(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    failed, tried = doctest.DocTestRunner().run(session)
    assert tried > failed == 0


@pytest.mark.parametrize("block", every("console"))
def test_commands(block, cli):
    command, expected = block.split("\n", 1)
    assert cli(*shlex.split(command.removeprefix("$ chaindrag")))[:2] == (0, expected)


@pytest.mark.slow
@pytest.mark.parametrize("block", [b for b in every("sh") if b.values[0].startswith("chaindrag")])
def test_commands_whose_output_is_not_shown(block, cli):
    assert cli(*shlex.split(block)[1:])[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize("script", every("python"))
def test_scripts(script, tmp_path):
    (tmp_path / "dask_jobqueue.py").write_text(LOCAL_QUEUE)
    (tmp_path / "script.py").write_text(script, "utf-8")
    result = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, timeout=200
    )
    assert result.returncode == 0, result.stderr.decode()


def public_callables():
    """The public functions and methods, and the classes that users make themselves."""
    for package in PACKAGES:
        for thing in (getattr(package, name) for name in package.__all__):
            if not inspect.isclass(thing):
                yield thing
                continue
            methods = inspect.getmembers(thing, inspect.isroutine)
            yield from (
                m
                for name, m in methods
                if name[0] != "_" and "chaindrag" in str(getattr(m, "__module__", ""))
            )
            if not issubclass(thing, Tabular | tuple | Warning) and thing.__name__ not in RESULTS:
                yield thing


def test_every_public_argument_is_documented():
    missing = []
    for function in public_callables():
        lines = re.findall(r"^(\*\*\w+|[\w, *]+(?= : ))", inspect.getdoc(function), re.M)
        described = {name.strip("* ") for line in lines for name in line.split(",")}
        names = {name for name in inspect.signature(function).parameters if name[0] != "_"}
        missing += [f"{function.__qualname__}({name})" for name in names - described - {"self"}]
    assert not missing


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_tables_of_accuracy_are_those_of_the_surveys(page, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    from survey_tables import filled

    assert filled(page.read_text("utf-8")) == page.read_text("utf-8")


def test_the_networks_stated_accuracy_is_that_of_its_survey():
    rows = [
        r for r in cases.read(cases.SURVEY / "network.csv") if r["kind"] in ("reference", "fresh")
    ]
    errors = [abs(row["constant"] / row["reference"] - 1) for row in rows]
    assert statistics.median(errors) == pytest.approx(Hopping.diffusion_accuracy, abs=0.005)


def test_the_map_of_the_code_has_every_folder_and_no_other():
    page = (ROOT / "docs" / "contributing.md").read_text("utf-8")
    tops = ("analytics", "random_walk", "verify", "interface", "entry")
    folders = {
        f"{path.parent.relative_to(ROOT).as_posix()}/"
        for top in tops
        for path in (ROOT / top).rglob("__init__.py")
    }
    assert set(re.findall(r"^\| `([\w/]+/)` \|", page, re.M)) == folders
    assert not [
        name for name in re.findall(r"`(\w+/[\w/]+\.py)`", page) if not (ROOT / name).exists()
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([\w./-]+)[#)]", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]
