"""Make the parts of the manual that come from the code: ``make docs``."""

from pathlib import Path

import numpy as np

from chaindrag.analytics import single_pass
from chaindrag.analytics.checks import collected_warnings
from chaindrag.report import plot_comparison, plot_range
from chaindrag.report.plots.style import new_figure, save
from chaindrag.report.proofs import as_text
from chaindrag.verify import derive, simulate_passes
from chaindrag.verify.checks.published import paper_system

DOCS = Path(__file__).parent
INTRODUCTION = """\
# Derivations

`chaindrag derive` prints these steps, and `chaindrag.verify.derive()` returns them as SymPy
expressions. SymPy computes every displayed result, and compares the last of each section with the
formula that the package claims. The tests tie each claim to the fast numerics, and show that every
check fails when its formula is altered. The symbols are listed in [Units](units.md); C₀ is C₀(0),
c is C₀(τ), and an integrand is integrated over all τ.

`make docs` writes this page.

"""


def overview():
    figure, speed = new_figure(), np.array([15, 17, 20, 24, 30, 40, 55, 80])
    figure.set_size_inches(10, 3.5)
    left, right = figure.subplots(1, 2)
    weak = paper_system(2, 5)
    plot_comparison(weak, speed, [simulate_passes(weak, v, 30_000, rng=v) for v in speed], ax=left)
    left.set_title(r"Φ₀ = 2, $\omega_T$ = 5", fontsize="medium")
    plot_range(paper_system(), [80, 100, 120], ax=right)
    save(figure, DOCS / "overview.png")


def validity_map():
    table = np.genfromtxt(DOCS / "validity_map.csv", delimiter=",", names=True).reshape(-1, 8)
    figure = new_figure()
    figure.set_size_inches(11, 8)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, model in zip(axes, ("paper", "refined"), strict=True):
        scale = np.maximum(np.abs(table["mean"]), table["paper_mean"])
        error = 100 * (table[f"{model}_mean"] - table["mean"]) / scale
        image = ax.imshow(np.abs(error), cmap="Oranges", vmin=0, vmax=60, aspect="auto")
        for (i, j), row in np.ndenumerate(table):
            system = paper_system(row["amplitude"], row["temperature"], row["width"], spacing=100)
            with collected_warnings() as warned:
                single_pass(system, system.speed(row["energy"] * abs(row["amplitude"])), model)
            text = f"({round(error[i, j])})" if warned else f"{round(error[i, j])}"
            style = {"weight": "normal" if warned else "bold", "size": "small"}
            colour = "white" if abs(error[i, j]) > 40 else "black"
            ax.text(j, i, text, ha="center", va="center", color=colour, **style)
        ax.set_xticks(range(8), [f"{energy:g}" for energy in table["energy"][0]])
        ax.set(xlabel="E/|Φ₀|", title=f"{model} model")
    names = [
        rf"Φ₀ = {row['amplitude']:g}, λ = {row['width']:g}, $\omega_T$ = {row['temperature']:g}"
        for row in table[:, 0]
    ]
    axes[0].set_yticks(range(len(names)), names, size="small")
    figure.colorbar(image, ax=axes, extend="max", label="error of the mean loss [%]")
    save(figure, DOCS / "validity_map.png")


if __name__ == "__main__":
    (DOCS / "derivations.md").write_text(INTRODUCTION + as_text(derive(), "markdown"), "utf-8")
    with collected_warnings():
        overview()
    validity_map()
