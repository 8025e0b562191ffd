"""What ``chaindrag describe`` says of a crystal: its phonons, its channels, and one of them."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analytics import Crystal
from ...analytics.crystal.channel.search import line_in_words
from ...analytics.support.units.table import size_of
from ...analytics.support.warnings import Note, warn
from ..channel import Channel
from ..files.output import Row
from ..plots.channel import plot_cross_section, plot_excitations, plot_phonons, plot_relaxed_hop
from .command import Results
from .request import Request

_MOST_CHANNELS = 12


def describe_crystal(request: Request) -> Results:
    """With an axis or an ion, one channel is described as well."""
    crystal, channel = request.built.crystal, _channel(request)
    assert crystal

    def draw(figure: Any) -> None:
        if not (channel or crystal.channels()):
            plot_phonons(figure.subplots(), crystal._frequencies)
            return
        figure.set_size_inches(13 if channel else 9, 4.2)
        axes = figure.subplots(1, 3 if channel else 2)
        place = channel._place if channel else crystal.channels()[0]
        plot_cross_section(axes[0], crystal._structure, place)
        edges = plot_phonons(axes[-1], crystal._frequencies)
        if channel:
            plot_relaxed_hop(axes[1], channel._thermal_hops(), channel._units)
            plot_excitations(axes[-1], channel._hops(), channel._units, edges)

    return Results(
        [*_of_the_crystal(crystal), *(_of_the_channel(channel) if channel else ())], {}, draw
    )


def _channel(request: Request) -> Channel | None:
    subject = request.built.subject
    if isinstance(subject, Crystal) and {"axis", "through"} & request.settings.keys():
        warn(Note("The channel is described for Li. Give --ion for another."))
        subject = request.varied(ion="Li").built.subject
    return subject if isinstance(subject, Channel) else None


def _row(quantity: str, value: float | None, unit: str, note: str) -> Row:
    return {"quantity": quantity, "value": value, "unit": unit, "note": note}


def _of_the_crystal(crystal: Crystal) -> Iterator[Row]:
    atoms = " ".join(f"{symbol}{count}" for symbol, count in Counter(crystal.elements).items())
    yield _row("atoms", len(crystal.elements), "", f"in the primitive cell: {atoms}")
    for name, average in ("highest_phonon", np.max), ("median_phonon", np.median):
        omega = float(average(crystal._frequencies))
        yield _row(name, omega * size_of("rad/ps"), "meV", f"{omega / (2 * np.pi):.3g} THz")
    channels = crystal.channels()
    yield _row("channels", len(channels), "", "open, along low-index directions; the widest follow")
    for number, (axis, through, radius) in enumerate(channels[:_MOST_CHANNELS], 1):
        yield _row(f"channel_{number}", radius, "Å", f"radius of {line_in_words(axis, through)}")


def _of_the_channel(channel: Channel) -> Iterator[Row]:
    hops, units = channel._hops(), channel._units
    column, unit, energy = hops.environment.column, units.energy_unit, units.factor("energy")
    shells = Counter(zip(column.elements, column.distances.round(2), strict=True))
    atoms = ", ".join(f"{count} {symbol} at {r:g} Å" for (symbol, r), count in shells.items())
    yield _row("radius", channel.radius, "Å", f"of {line_in_words(channel.axis, channel.through)}")
    yield _row("period", column.line.period, "Å", "of the lattice along the axis")
    yield _row("column", len(column.atoms), "", f"atoms that the ion pushes in a period: {atoms}")
    yield _row("wells", column.wells, "", "equal ones in a period")
    yield _row("hop_length", channel.hop_length, "Å", "from a well to the next")
    try:
        relaxed, known = hops.environment.relaxed, channel._thermal_hops().known_barrier
        origin = "known" if known else "relaxed, from the pair potential"
        yield _row("migration_barrier", channel.migration_barrier, unit, origin)
        if known:
            yield _row("calculated_barrier", relaxed.barrier * energy, unit, "which it replaces")
        push, sideways = (max(getattr(s, n) for s in relaxed.samples) for n in ("push", "sideways"))
        yield _row("push", float(push), "Å", "the most that the resting ion moves an atom")
        yield _row("sideways", round(sideways, 6), "Å", "the most that it leaves the axis")
        _ = relaxed.entropy_term
    except ValueError as error:
        yield _row("diffusion", None, "", str(error))
    note = f"on the axis, in the channel model at {channel.temperature:g} K"
    yield _row("capture_energy", hops.barrier * energy, unit, note)
