"""What a crystal is: its phonons, its channels, and one of them."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...analytics import Crystal
from ...analytics.crystal.channel.search import line_in_words
from ...analytics.support.errors import OutsideModelError, WrongKindError
from ...analytics.support.results import in_words
from ...analytics.support.units.table import size_of
from ...analytics.support.warnings import ConvergenceWarning, note, warn
from ..channel import Channel
from ..files.systems.building import Built, build
from ..guest import Guest
from ..plots.channel import plot_cross_section, plot_excitations, plot_phonons, plot_relaxed_hop
from ..plots.network import plot_landscape
from .description import Description, Entry

_MOST_CHANNELS = 12


def describe_crystal(built: Built, model: str | None, energy_unit: str) -> Description:
    """With an ion, its channel and its network of sites are described as well."""
    subject = built.subject
    if not isinstance(subject, Crystal | Channel | Guest):
        raise WrongKindError(f"there is no description of a {type(subject).__name__}")
    if model not in (None, "channel", "network"):
        raise ValueError(f"the model {model!r} is for a chain, and does not apply to a crystal")
    crystal = subject if isinstance(subject, Crystal) else subject.crystal
    has_phonons = crystal._structure.phonons is not None
    channel = _channel(built, crystal, model, energy_unit) if has_phonons else None
    rows, outline = (
        [*_of_the_crystal(crystal, has_phonons), *(_of_the_channel(channel) if channel else ())],
        None,
    )
    if isinstance(subject, Guest) and has_phonons and model != "channel":
        try:
            outline = subject._run(subject._hopping.outline)
            rows += _of_the_network(subject)
        except OutsideModelError as error:
            rows.append(Entry("network", None, "", str(error)))

    def draw(figure: Any) -> None:
        panels = bool(channel or crystal.channels()) + bool(channel) + has_phonons
        figure.set_size_inches(13 if outline else 4.4 * max(panels, 1), 9 if outline else 4.2)
        if outline and isinstance(subject, Guest):
            figure, below = figure.subfigures(2)
            plot_landscape(below, outline, subject._units)
        axes = figure.subplots(1, max(panels, 1), squeeze=False)[0]
        if channel or crystal.channels():
            plot_cross_section(
                axes[0], crystal._structure, channel._place if channel else crystal.channels()[0]
            )
        if has_phonons:
            edges = plot_phonons(axes[-1], crystal._frequencies)
        if channel:
            with suppress(OutsideModelError):  # the rows have said why there is no relaxed path
                plot_excitations(axes[-1], channel._hops(), channel._units, edges)
                plot_relaxed_hop(axes[1], channel._thermal_hops(), channel._units)

    return Description(rows, draw, built.settings | (channel._line_settings if channel else {}))


def _channel(built: Built, crystal: Crystal, model: str | None, unit: str) -> Channel | None:
    """The channel that is named, or else the widest one if the channel model takes it."""
    subject, settings = built.subject, built.settings
    named = bool({"axis", "through"} & settings.keys()) or model == "channel"
    named |= isinstance(subject, Channel)
    if model == "network" or not (named or crystal.channels()):
        return None
    if isinstance(subject, Crystal) and named:
        note("The channel is described for Li. Give --ion for another.")
        settings = {"crystal": "", "temperature_K": 300, **settings, "ion": "Li"}
    if settings:
        subject = build(settings, unit, crystal).subject
    elif isinstance(subject, Guest):
        subject = subject._channel()
    if not isinstance(subject, Channel):
        return None
    try:
        _ = subject.capture_speed
    except OutsideModelError as error:
        if named:
            raise
        note(f"The widest channel is not described, because {error}.")
        return None
    return subject


def _of_the_network(guest: Guest) -> Iterator[Entry]:
    unit, wells, hops = guest._units.energy_unit, guest.wells, guest.hops

    def place(table: Any, i: int) -> str:
        point = ", ".join(f"{x:.4g}" for x in table.position[i].round(4))
        return f"at ({point}), {table.multiplicity[i]} in the primitive cell"

    for i in range(len(wells)):
        yield Entry(f"well_{i + 1}", wells.energy[i], unit, place(wells, i))
    for i in range(len(hops)):
        joins = (
            f"from well {hops.start[i] + 1} to well {hops.end[i] + 1}, {hops.length[i]:.3g} Å long"
        )
        rate = f"{hops.rate[i]:.3g}/s at {guest.temperature:g} K"
        yield Entry(
            f"hop_{i + 1}", hops.energy[i], unit, f"saddle {place(hops, i)}; {joins}; {rate}"
        )
    levels = guest._hopping.barriers * guest._units.factor("energy")
    count = int(np.isfinite(levels).sum())
    words = "no direction: the ion is caged", "one dimension", "two dimensions", "three dimensions"
    yield Entry(
        "dimensions", count, "", f"within some eV, the hops connect the crystal in {words[count]}"
    )
    for n in range(count):
        yield Entry(
            f"barrier_{n + 1}d",
            levels[n],
            unit,
            f"from the deepest well, to connect {words[n + 1]}",
        )
    if incomplete := guest._hopping.survey.network.incomplete:
        warn(
            ConvergenceWarning,
            f"the search for sites and saddles may be incomplete, because {incomplete}",
            "Check D with Guest.simulate_diffusion().",
        )


def _of_the_crystal(crystal: Crystal, has_phonons: bool) -> Iterator[Entry]:
    atoms = " ".join(f"{symbol}{count}" for symbol, count in Counter(crystal.elements).items())
    yield Entry("atoms", len(crystal.elements), "", f"in the primitive cell: {atoms}")
    for name, average in (
        (("highest_phonon", np.max), ("median_phonon", np.median)) if has_phonons else ()
    ):
        omega = float(average(crystal._frequencies))
        yield Entry(name, omega * size_of("rad/ps"), "meV", f"{omega / (2 * np.pi):.3g} THz")
    channels = crystal.channels()
    yield Entry(
        "channels", len(channels), "", "open, along low-index directions; the widest follow"
    )
    for number, (axis, through, radius) in enumerate(channels[:_MOST_CHANNELS], 1):
        note, usual = (
            f"radius of {line_in_words(axis, through)}",
            crystal._structure.in_conventional_cell(axis),
        )
        if usual != axis:
            note += f", which is [{in_words(usual)}] in the conventional cell"
        yield Entry(f"channel_{number}", radius, "Å", note)


def _of_the_channel(channel: Channel) -> Iterator[Entry]:
    hops, units = channel._hops(), channel._units
    column, unit, energy = hops.environment.column, units.energy_unit, units.factor("energy")
    shells = Counter(zip(column.elements, column.distances.round(2), strict=True))
    atoms = ", ".join(f"{count} {symbol} at {r:g} Å" for (symbol, r), count in shells.items())
    yield Entry("radius", channel.radius, "Å", f"of {line_in_words(channel.axis, channel.through)}")
    yield Entry("period", column.line.period, "Å", "of the lattice along the axis")
    yield Entry("column", len(column.atoms), "", f"atoms that the ion pushes in a period: {atoms}")
    yield Entry("wells", column.wells, "", "equal ones in a period")
    yield Entry("hop_length", channel.hop_length, "Å", "from a well to the next")
    try:
        relaxed, known = hops.environment.relaxed, channel._thermal_hops().known_barrier
        origin = "known" if known else "relaxed, from the pair potential"
        yield Entry("migration_barrier", channel.migration_barrier, unit, origin)
        if known:
            yield Entry("calculated_barrier", relaxed.barrier * energy, unit, "which it replaces")
        push, sideways = (max(getattr(s, n) for s in relaxed.samples) for n in ("push", "sideways"))
        yield Entry("push", float(push), "Å", "the most that the resting ion moves an atom")
        yield Entry("sideways", round(sideways, 6), "Å", "the most that it leaves the axis")
        _ = relaxed.entropy_term
    except OutsideModelError as error:
        yield Entry("diffusion", None, "", str(error))
    note = f"on the axis, in the channel model at {channel.temperature:g} K"
    yield Entry("capture_energy", hops.barrier * energy, unit, note)
