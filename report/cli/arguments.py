"""The command line's grammar."""

import argparse
import re
from typing import Any, NoReturn

from ...analytics.models.registry import MODELS
from ..inputs.numerals import typed_number
from ..inputs.settings import DEFAULTS, LABORATORY, REDUCED, SHAPES

EXPERIMENTS = ("passes", "trajectories", "drift", "thermalisation", "diffusion", "flights")

_EXAMPLES = {
    "loss": [
        "--speed 80 100 120",
        "--speed 45:130:18 --model refined --plot loss.png",
        "--speed 100:10000:9:log --format csv --output loss.csv",
        "--speed 120 --sweep temperature 0 5 10",
    ],
    "range": ["--speed 120", "--speed 120 --model refined --thickness 4000", "--distance 10000"],
    "walk": ["--speed 120 --seed 1", "--speed 120 --bias 0.5 --max-passes 1000 --bins 10"],
    "drift": ["--amplitude 2 --bias 0.01"],
    "simulate": [
        "passes --speed 50 80 --amplitude 2 --samples 2000 --seed 1",
        "thermalisation --width 1 --spacing 10 --temperature 25 --duration 20",
    ],
    "derive": ["walk_step printed_walk_step", "dispersion --format latex"],
    "verify": ["--workers 2"],
    "figures": ["broadening 14 --directory figures"],
}


class Parser(argparse.ArgumentParser):
    """Raises its errors, so that they are reported in one line like all others."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )
        self._negative_number_matcher = re.compile(
            r"-(\.?\d|inf|nan)", re.I
        )  # so that -2e1 is a value

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def make_parser() -> Parser:
    """The parser of all commands."""
    parser = Parser(
        prog="chaindrag",
        description="Energy loss, trapping and range of an ion along a vibrating chain.",
        epilog="examples:\n  chaindrag loss --speed 80 100 120\n  chaindrag range --speed 120\n"
        "\nEach command has a --help of its own.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, *groups: Any) -> argparse.ArgumentParser:
        examples = "".join(f"\n  chaindrag {name} {example}" for example in _EXAMPLES[name])
        sub = commands.add_parser(
            name, help=summary, description=summary, epilog=f"examples:{examples}"
        )
        for group in groups:
            group(sub)
        return sub

    physics = (_system, _output, _plot)
    loss = command("loss", "energy lost in one pass", _speeds, _model, _sweep, _workers, *physics)
    loss.add_argument("--errors", action="store_true", help="add the numerical error estimates")
    loss.add_argument(
        "--steady", action="store_true", help="add the steady loss of a chain at rest"
    )

    reach = command(
        "range", "passes before capture, without sampling", _model, _sweep, _workers, *physics
    )
    _speeds(reach).add_argument(
        "--distance", nargs="+", metavar="D", help="mean ranges to find the launch speeds for"
    )
    reach.add_argument(
        "--quantiles",
        nargs="+",
        metavar="P",
        default=["0.05", "0.25", "0.5", "0.75", "0.95"],
        help="shares (default: %(default)s)",
    )
    reach.add_argument("--csda", action="store_true", help="add the continuous-slowing-down range")
    reach.add_argument(
        "--thickness", type=number, help="add the survivors of this length and their speed"
    )

    walk = command(
        "walk", "passes before capture, sampled", _speeds, _model, _sampling, _workers, *physics
    )
    walk.add_argument("--particles", type=number, default=10_000, help="(default: %(default)s)")
    walk.add_argument(
        "--no-exclusion", action="store_true", help="go on until the kinetic energy is spent"
    )

    drift = command("drift", "drift velocities under a bias, on the chain at rest", *physics)
    drift.add_argument("--bias", type=number, required=True, help="energy gained per spacing")

    simulate = command(
        "simulate",
        "integrate the equations of motion",
        _speeds,
        _model,
        _sampling,
        _workers,
        *physics,
    )
    simulate.add_argument(
        "experiment", nargs="?", choices=EXPERIMENTS, default="passes", help="(default: passes)"
    )
    simulate.add_argument(
        "--samples",
        type=number,
        help="per speed (default: 10000 passes, 100 trajectories, otherwise 20 ions)",
    )
    simulate.add_argument(
        "--duration", type=number, help="of a run of drift or from rest (default: 100 periods)"
    )
    simulate.add_argument("--memory", type=number, help="cut-off of the recoil; inf keeps it all")
    simulate.add_argument("--step", type=number, help="time step")
    simulate.add_argument("--ring", type=number, help="masses in the ring")

    derive = command("derive", "derive the formulas symbolically")
    derive.add_argument("names", nargs="*", metavar="NAME", help="(default: all)")
    _output(derive, ("text", "latex", "markdown", "json"))

    verify = command("verify", "check the calculator by every route", _output, _workers)
    figures = command("figures", "redraw the paper's figures", _output, _workers)
    figures.add_argument(
        "names", nargs="*", metavar="FIGURE", help="a name, or a number from 2 to 14 (default: all)"
    )
    figures.add_argument("--directory", default="figures", help="(default: %(default)s)")
    figures.add_argument(
        "--type", choices=("png", "pdf", "svg"), default="png", help="(default: png)"
    )
    for sub in (verify, figures):
        sub.add_argument("--full", action="store_true", help="use the paper's sample sizes")
    return parser


def number(text: str) -> float:
    """The type of a numeric flag."""
    try:
        return typed_number("it", text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def number_or_none(text: str) -> float | str:
    """The type of a temperature."""
    return "none" if text.strip().lower() == "none" else number(text)


def _speeds(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--speed",
        nargs="+",
        action="extend",
        metavar="V",
        help="numbers, START:STOP:COUNT or START:STOP:COUNT:log",
    )
    group.add_argument(
        "--energy",
        nargs="+",
        action="extend",
        metavar="E",
        help="kinetic energies, in the same forms",
    )
    group.add_argument("--speed-file", metavar="FILE", help="a list of speeds")
    return group


def _model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", choices=list(MODELS), default="paper", help="(default: paper)")


def _sweep(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sweep",
        nargs="+",
        metavar=("KEY", "VALUE"),
        help="repeat for these values of one of the system's settings",
    )


def _workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=number, default=1, metavar="N", help="processes (default: 1)"
    )


def _sampling(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", "--rng", type=int, help="makes the result repeatable")
    parser.add_argument("--bias", type=number, help="energy gained per spacing")
    parser.add_argument(
        "--max-passes", type=number, help="where to stop ions that are still running"
    )
    parser.add_argument(
        "--bins", type=number, help="print this many bins of speed instead of a summary"
    )


def _plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="draw a picture: .png, .pdf or .svg")


def _output(
    parser: argparse.ArgumentParser, forms: tuple[str, ...] = ("table", "csv", "json")
) -> None:
    parser.add_argument("--format", choices=forms, default=forms[0], help="(default: %(default)s)")
    parser.add_argument("--output", metavar="FILE", help="write here instead of to standard output")


def _system(parser: argparse.ArgumentParser) -> None:
    general = parser.add_argument_group("the system")
    general.add_argument(
        "--system",
        metavar="FILE",
        help="a TOML file with the flags below as keys; flags override it",
    )
    general.add_argument("--potential", choices=list(SHAPES), help="(default: gaussian)")
    general.add_argument(
        "--table",
        metavar="FILE",
        help="two columns, x and Φ (in Å and meV for a laboratory system)",
    )
    for title, keys in (
        ("in reduced units", REDUCED),
        ("in laboratory units; speeds are then in m/s", LABORATORY),
    ):
        group = parser.add_argument_group(f"the system {title}")
        for key, meaning in keys.items():
            kind = number_or_none if key.startswith("temperature") else number
            text = f"{meaning} (default: {DEFAULTS[key]})" if key in DEFAULTS else meaning
            group.add_argument(f"--{key.replace('_', '-')}", type=kind, metavar="X", help=text)
    group.add_argument(
        "--energy-unit",
        choices=("meV", "eV"),
        help="of --energy, --bias and the results (default: meV)",
    )
