"""The rules of the layout that ``docs/contributing.md`` states."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = ["analytics", "random_walk", "verify", "interface"]


def imports(folder):
    """Each module under `folder`, with each of the package's own modules that it imports."""
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(["chaindrag", *path.parent.relative_to(ROOT).parts])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), package)
                for alias in node.names:
                    yield path.name, f"{module}.{alias.name}".removeprefix("chaindrag.")


def test_each_package_imports_only_from_those_above_it():
    for number, layer in enumerate(LAYERS):
        used = {module.partition(".")[0] for _, module in imports(layer)}
        assert layer in used
        assert used <= {"lazy", *LAYERS[: number + 1]}


def test_only_the_adapter_of_the_walk_in_energy_knows_a_solid():
    seam = ("random_walk.", "analytics.hops.", "analytics.support.")
    others = imports("random_walk/in_energy")
    assert {name for name, module in others if not module.startswith(seam)} == {"adapter.py"}


def test_the_command_line_uses_no_private_member():
    for path in (ROOT / "interface" / "cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and re.match("_(?!_|replace|asdict)", node.attr):
                assert ast.unparse(node.value) in ("self", "os"), f"{path.name} uses {node.attr}"


def test_no_folder_imports_a_sibling_that_imports_it_back():
    edges = set()
    for folder in (path for path in (ROOT / "random_walk").iterdir() if path.is_dir()):
        used = [module.split(".") for _, module in imports(f"random_walk/{folder.name}")]
        edges |= {(folder.name, parts[1]) for parts in used if parts[0] == "random_walk"}
    assert ("amorphous", "monte_carlo") in edges
    assert not {(a, b) for a, b in edges if a != b and (b, a) in edges}
