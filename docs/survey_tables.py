"""The tables of the manual that state an accuracy, made from the stored surveys.

A page marks the place of each with two comments, ``<!-- survey: name -->`` and ``<!-- end -->``.
"""

import csv
import re
from pathlib import Path

import numpy as np

SURVEY = Path(__file__).resolve().parents[1] / "benchmarks" / "survey"
RECORDS = SURVEY.parents[1] / "verify" / "checks" / "data"
SUMMARY = "cases", "median error", "cases without a warning", "worst silent"


def read(name, folder=SURVEY):
    with (folder / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def numbers(rows, *names):
    return np.array([[float(row[name] or "nan") for name in names] for row in rows]).T


def signed(share):
    return f"{share:+.0%}".replace("-", "−")


def summary(error, noise, warned, precise=True, counted=slice(None)):
    """The cells of `SUMMARY`. The worst case is among all `precise` rows, `counted` or not."""
    silent = np.flatnonzero((warned == 0) & (precise == 1))
    worst = silent[np.abs(error[silent]).argmax()] if silent.size else None
    return (
        error[counted].size,
        f"{np.median(np.abs(error[counted])):.1%}",
        np.sum(warned[counted] == 0),
        "" if worst is None else f"{signed(error[worst])} ± {noise[worst]:.0%}",
    )


def of_errors(kind, model):
    rows = [row for row in read("errors") if (row["kind"], row["model"]) == (kind, model)]
    number, *columns = numbers(rows, "number", "error", "noise", "warned", "precise")
    return summary(*columns, number % 2 == 0)


def of_survey(name, value, *kinds, reference="reference"):
    rows = [row for row in read(name) if row["kind"] in kinds]
    ours, theirs, error, warned = numbers(rows, value, reference, "reference_error", "warned")
    return summary(ours / theirs - 1, error / theirs, warned)


def headline():
    yield "quantity", "median error", "cases", "against"
    pairs, ranges = read("left_out_stopping", RECORDS)[0], read("left_out_ranges", RECORDS)[0]
    yield (
        "electronic stopping",
        f"{float(pairs['ours']):.1%}",
        f"{int(pairs['rows']):,}",
        f"measurements of {pairs['pairs']} pairs that were left out of the fit; SRIM has "
        f"{float(pairs['srim']):.1%}",
    )
    against = "measurements, mostly of heavy ions in five light solids, with each pair left out"
    yield "projected range, amorphous", f"{float(ranges['median']):.1%}", ranges["cases"], against
    left_out, _, _, trim = read("sputtering")
    factor, theirs = (np.exp(float(x)) for x in (left_out["all points"], [*trim.values()][-1]))
    against = f"measurements, with each pair left out; TRIM has {theirs:.2f} on 40 of them"
    count = f"{int(read('left_out_yields', RECORDS)[0]['points']):,}"
    yield "sputtering yield", f"a factor of {factor:.2f}", count, against
    mean, theirs, tail, their_tail = numbers(
        read("wafers"), "mean", "reference_mean", "q99", "reference_q99"
    )
    both = " and ".join(
        f"{np.median(np.abs(x - 1)):.0%}" for x in (mean / theirs, tail / their_tail)
    )
    against = "SIMS of B and P in Si and of Al in SiC, to which the nonlocal stopping was fitted"
    yield "mean and 99% depth in a wafer", both, mean.size, against
    measured, ours = numbers(read("measured"), "prefactor_cm2_per_s", "calculated")
    factors = np.exp(np.abs(np.log(ours / measured)))
    against = (
        f"measurements, given the barrier; the worst is {round(factors.max(), -1):.0f} times off"
    )
    yield "prefactor of D", f"a factor of {np.median(factors):.0f}", factors.size, against
    for quantity, cells, against in (
        (
            "mean depth in a crystal",
            of_survey("walk", "depth", "beam"),
            "MDRANGE, in silicon near [001] alone, with the same uniform electronic "
            "stopping on both sides",
        ),
        (
            "D in a crystal",
            of_survey("network", "constant", "reference", "fresh"),
            "simulations with the same potentials",
        ),
        (
            'capture distance on a chain, `model="lattice"`',
            of_errors("range", "lattice"),
            "simulations of chains",
        ),
        ("capture distance on a chain, the paper's model", of_errors("range", "paper"), "the same"),
    ):
        yield quantity, cells[1], cells[0], against


def left_out():
    yield (
        "left out",
        "energies",
        "points",
        "pairs",
        "median error",
        "SRIM-2013",
        "covered",
        "error bar",
    )
    for row in read("left_out_stopping", RECORDS):
        shares = (f"{float(row[name]):.1%}" for name in ("ours", "srim", "covered", "error_bar"))
        yield row["left_out"], row["band"], f"{int(row['rows']):,}", row["pairs"], *shares


def measured_beams():
    yield "quantity", "against", "cases", "median error", "worst"
    for row in read("whole_tables", RECORDS) + read("left_out_ranges", RECORDS):
        shares = (f"{float(row[name]):.1%}" for name in ("median", "worst"))
        yield row["quantity"], row["against"], row["cases"], *shares


def layers():
    yield (
        "case",
        "tilt",
        "quantity",
        "TRIM",
        "ours",
        "with SRIM's stopping",
        "reflected: ours and TRIM",
        "vacancies: ours and TRIM",
    )
    for row in read("layers"):
        quantity, names = "depth [Å]", ("reference", "depth", "with_srim")
        if not row["reference"]:
            quantity, names = "exit [keV]", ("reference_exit_keV", "exit_keV", "exit_with_srim")
        theirs, *ours = numbers([row], *names)[:, 0]
        pairs = (
            " and ".join(f"{float(row[n]):{form}}" for n in (name, f"reference_{name}"))
            for name, form in (("reflected", ".3f"), ("vacancies", ".0f"))
        )
        errors = (signed(x / theirs - 1) for x in ours)
        yield row["case"], f"{row['tilt']}°", quantity, f"{theirs:g}", *errors, *pairs


def wafers():
    yield "case", "axis", "tilt", "measured mean [nm]", "ours", "measured 99% depth [nm]", "ours"
    for row in read("wafers"):
        cells = []
        for name in "mean", "q99":
            ours, theirs = numbers([row], name, f"reference_{name}")[:, 0]
            cells += [f"{theirs:g}", f"{ours:.0f}, {signed(ours / theirs - 1)}"]
        axis = {"0 0 1": "0001", "1 0 0": "11-20"}[row["axis"]] if "SiC" in row["case"] else "001"
        yield row["case"], f"[{axis}]", f"{row['tilt']}°", *cells


def beam_checks():
    return of_checks("Landau|θ₀|NIEL of protons in Si$|Monte Carlo, half|fwhm: worst")


def walk():
    yield "quantity", "against", *SUMMARY
    for quantity, against, cells in (
        ("mean depth of a beam", "MDRANGE", of_survey("walk", "depth", "beam")),
        (
            "range straggling of a beam",
            "MDRANGE",
            of_survey("walk", "std", "beam", reference="reference_std"),
        ),
        ("mean depth from a site", "an integrator", of_survey("walk", "depth", "well")),
        ("mean depth from a site, held out", "our integrator", of_survey("walk", "depth", "fresh")),
        ("mean depth", "half the step", of_survey("walk", "depth", "step")),
        ("mean depth", "a cutoff 1.5 Å longer", of_survey("walk", "depth", "reach")),
    ):
        yield quantity, against, *cells


def integrator():
    yield "our integrator's", "against", *SUMMARY[:2], "worst"
    for quantity, against, kind in (
        ("depth of a free ion", "a separate integrator", "integrator"),
        ("capture distance on the axis", "LAMMPS", "held"),
    ):
        count, median, _, worst = of_survey("walk", "depth", kind)
        yield quantity, against, count, median, worst
    rows = [row for row in read("network") if row["kind"] == "fresh"]
    ions, crystal = numbers(rows, "ion_temperature", "temperature")
    count, median, _, worst = summary(ions / crystal - 1, 0 * ions, 0 * ions)
    yield "temperature of thermal ions", "the crystal's", count, median, worst.split(" ±")[0]


def network():
    yield "quantity", "set", *SUMMARY
    for quantity, name, kind in (
        ("D", "real structures, reference", "reference"),
        ("D", "real structures, held out", "fresh"),
        ("D", "cubic spring crystals", "cubic"),
        ("hop rate", "cubic spring crystals", "cubic rate"),
    ):
        yield quantity, name, *of_survey("network", "constant", kind)


def experiment():
    yield (
        "pair",
        "measured D₀ [cm²/s]",
        "calculated",
        "calculated over measured",
        "warning",
        "source",
    )
    for row in read("measured"):
        theirs, ours = numbers([row], "prefactor_cm2_per_s", "calculated")[:, 0]
        ratio = f"{ours / theirs:.2g}"
        ratio = ratio if 1 / 3.5 < ours / theirs < 3.5 else f"**{ratio}**"
        cells = f"{theirs:.3g}", f"{ours:.2g}", ratio, "yes" * int(row["warned"]), row["source"]
        yield f"{row['ion']} in {row['host']}", *cells


def channel():
    yield "quantity", "set", *SUMMARY
    for quantity, kind in ("capture distance", "range"), ("D", "diffusion"), ("hop rate", "rate"):
        for name in "reference", "fresh":
            yield (
                quantity,
                name.replace("fresh", "held out"),
                *of_errors(f"{name} {kind}", "channel"),
            )
    count, median, _, worst = of_errors("flights", "channel")
    yield "flight factor", "high barriers", count, median, "not recorded", worst


def chain():
    yield "quantity", "model", *SUMMARY
    for quantity, kind in ("capture distance", "range"), ("stopping power", "stopping"):
        for model in "lattice", "refined", "paper":
            yield quantity, model, *of_errors(kind, model)
    yield "D, at barriers of 6 to 14 k_BT", "lattice", *of_errors("barriers", "lattice")
    yield "late slope, at barriers up to 5 k_BT", "lattice", *of_errors("slope", "lattice")
    yield "D, against the late slope", "lattice", *of_errors("diffusion", "lattice")


def quantiles():
    yield "fraction of the ions", "median error", "cases without a warning", "worst silent"
    rows = [row for row in read("quantiles") if int(row["number"]) % 2]
    for fraction in 0.05, 0.5, 0.95, 0.99, 0.999:
        error, warned = numbers(
            [r for r in rows if float(r["fraction"]) == fraction], "error", "warned"
        )
        silent = error[warned == 0]
        worst = signed(silent[np.abs(silent).argmax()])
        yield f"{100 * fraction:g}%", f"{np.median(np.abs(error)):.1%}", silent.size, worst


def as_stored(name):
    """A survey that is a table already, with two decimals."""
    yield (rows := read(name))[0].keys()
    for row in rows:
        cells = (f"{float(x):.2f}" if re.match(r"-?\d+\.", x) else x for x in row.values())
        yield [cell.replace("-0.", "−0.") for cell in cells]


def sputtering():
    return as_stored("sputtering")


def sputtering_angles():
    return as_stored("sputtering_angles")


def timings():
    """The rows of the benchmarks' own page that users need."""
    wanted = (
        "a table of 131|cold start|median speed-up|`mean_energy`|one `stopping`|one `through`|"
        "sputtering|1000 B ions|D in rutile, over|lattice range, speed-up"
    )
    yield "job", "ours against the baseline", "ratio"
    for line in (SURVEY.parent / "README.md").read_text("utf-8").splitlines():
        if line.startswith("|") and re.search(wanted, line):
            yield [cell.strip() for cell in line.split("|")[1:4]]


def misses():
    return of_checks("", "miss")


def of_checks(pattern, verdict=""):
    """The rows of the stored `chaindrag verify --full` whose names match."""

    def shown(number):
        return f"{float(number):.4g}".replace("-", "−")

    yield "check", "ours", "reference", "tolerance", "verdict"
    for row in read("verify"):
        if re.search(pattern, row["quantity"]) and verdict in row["verdict"]:
            values = shown(row["calculator"]), shown(row["reference"]), shown(row["tolerance"])
            yield row["quantity"].replace("|", r"\|"), *values, row["verdict"]


def verdicts():
    found = [row["verdict"] for row in read("verify")]
    yield "checks", "pass", "miss", "FAIL"
    yield len(found), *map(found.count, ("pass", "miss", "FAIL"))


TABLES = (
    left_out,
    measured_beams,
    layers,
    wafers,
    beam_checks,
    verdicts,
    misses,
    quantiles,
    sputtering,
    sputtering_angles,
    timings,
    headline,
    walk,
    integrator,
    network,
    experiment,
    channel,
    chain,
)


def with_subscripts(page):
    """The page with symbols such as ω_T as subscripts, outside its code and its formulas."""
    kept = r"```.*?```|`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]*\$|<!--.*?-->|\]\([^)]*\)"
    symbol = r"(?<![A-Za-z_])([A-Za-zΑ-ω])_(B(?=T)|fast|slow|[A-Za-z](?![A-Za-z_]))"
    return re.sub(
        f"{kept}|{symbol}", lambda m: f"{m[1]}<sub>{m[2]}</sub>" if m[1] else m[0], page, flags=re.S
    )


def filled(page):
    """The text of a page, with its tables as the surveys have them now."""

    def table(match):
        head, *rows = next(make for make in TABLES if make.__name__ == match[1])()
        lines = (" | ".join(map(str, row)) for row in (head, ["---"] * len(head), *rows))
        body = "".join(f"| {line} |\n" for line in lines)
        return f"<!-- survey: {match[1]} -->\n\n{body}\n<!-- end -->"

    return with_subscripts(
        re.sub(r"<!-- survey: (\w+) -->.*?<!-- end -->", table, page, flags=re.S)
    )
