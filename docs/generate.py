"""Make the parts of the manual that come from the code: ``make figures``."""

import contextlib
import doctest
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
from survey_tables import filled, with_subscripts

from chaindrag.interface.cli import main
from chaindrag.interface.files.derivations import as_text
from chaindrag.interface.plots.paper.schematic import schematic
from chaindrag.interface.plots.style import BLUE, new_figure, save
from chaindrag.verify import derive

DOCS = Path(__file__).resolve().parent
ROOT, PICTURES = DOCS.parent, DOCS / "pictures"
INTRODUCTION = """\
# Derivations

`chaindrag derive` prints these steps, and `chaindrag.derive()` returns them as SymPy expressions.
SymPy computes each displayed result from the earlier ones, unless the step is labelled as an
assumption. It compares the last of each section with the formula that the package claims, and you
can [check your own](formulas.md) against it. The tests tie each claim to the fast numerics, and
show that every check fails when its formula is altered. Each section ends with its domain. The
symbols are listed in [Units](units.md); C₀ is C₀(0), c is C₀(τ), and an integrand is integrated
over all τ.

`make figures` writes this page.

"""


def tutorial_pictures():
    """Run the tutorials that draw, and describe two systems, and keep the pictures."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for page in (
            ROOT / "README.md",
            *(
                DOCS / f"{n}.md"
                for n in ("chain", "stopping", "foils", "depth-profile", "sputtering", "diffusion")
            ),
        ):
            blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
            doctest.run_docstring_examples("\n".join(blocks), {})
        for picture, system in (
            ("hop", "--system example:hop.toml"),
            ("channel", "--system example:gan.toml"),
        ):
            main(["describe", *system.split(), f"--plot={picture}.png", "--output=rows"])
        for picture in Path().glob("*.png"):
            shutil.copy(picture, PICTURES)


def accuracy_picture():
    """One dot for each of the surveys' simulations of a solid, at the model's ratio to it."""
    record = ROOT / "benchmarks" / "survey" / "errors.csv"
    table = np.genfromtxt(record, delimiter=",", names=True, dtype=None, encoding="utf-8")
    table = table[table["number"] % 2 == 0]
    figure, models = new_figure(), ["paper", "refined", "lattice", "channel"]
    figure.set_size_inches(12, 3.8)
    panels = {
        "capture distance": ["range", "reference range", "fresh range"],
        "stopping power": ["stopping"],
        "diffusion coefficient": ["barriers", "reference diffusion", "fresh diffusion"],
    }
    axes = figure.subplots(1, 3, sharey=True)
    for ax, (title, kinds) in zip(axes, panels.items(), strict=True):
        ax.axvspan(0.85, 1.15, color="0.9", label="within 15%")
        rows = table[np.isin(table["kind"], kinds)]
        ratio = np.clip(1 + rows["error"], 1 / 4, 4)
        height = np.array([models.index(model) for model in rows["model"]], float)
        height += np.random.default_rng(0).uniform(-0.3, 0.3, rows.size)  # to part the dots
        warned = rows["warned"] == 1
        ax.plot(ratio[warned], height[warned], "x", ms=4, color="0.55", label="with a warning")
        ax.plot(ratio[~warned], height[~warned], "o", ms=3, color=BLUE, label="without")
        ax.set(xscale="log", xlim=(0.22, 4.5), xlabel="model over simulation", title=title)
        ax.set_xticks([1 / 4, 1 / 2, 1, 2, 4], ["≤ ¼", "½", "1", "2", "≥ 4"])
        ax.minorticks_off()
    axes[0].set_yticks(range(4), [*(f"chain, {model}" for model in models[:3]), "channel"])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    save(figure, PICTURES / "accuracy.png")


def schematic_picture():
    figure = new_figure()
    schematic(figure)
    save(figure, PICTURES / "schematic.png")


if __name__ == "__main__":
    (DOCS / "derivations.md").write_text(
        with_subscripts(INTRODUCTION + as_text(derive(), "markdown")), "utf-8"
    )
    for page in ROOT / "README.md", *DOCS.glob("*.md"):
        page.write_text(filled(page.read_text("utf-8")), "utf-8")
    PICTURES.mkdir(exist_ok=True)
    schematic_picture()
    accuracy_picture()
    tutorial_pictures()
