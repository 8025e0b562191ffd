"""Named settings, from a TOML file and from the flags that override it."""

import difflib
import os
import re
from pathlib import Path
from typing import Any

from ....analytics.chain.models.registry import get_model
from ....analytics.crystal.wafers import WAFERS
from ....analytics.support.text import read_text
from .keys import (
    CRYSTAL_MODELS,
    FILES,
    KEYS,
    MATERIAL_PROPERTIES,
    RUN,
    SHAPES,
    quantity_of,
    split_key,
)

Settings = dict[str, Any]

_BACKSLASH = "write the path with forward slashes, or in single quotes"
_SHAPE_KEYS = {"potential"}.union(*SHAPES.values())
# A setting on the left takes the place of those on the right, if it comes later.
_REPLACES = {
    "amplitude": {"migration_barrier", "attractive"},
    "migration_barrier": {"amplitude"},
    **{
        source: _SHAPE_KEYS | ({"spacing"} if source == "path" else set())
        for source in ("table", "path", "formula")
    },
}
_CRYSTAL_REPLACES = {
    "axis": {"through"},
    "ion": {"ion_mass"},
    "electrons": {"electron_factor"},
    "migration_barrier": {"barriers", "well_energies"},
    "barriers": {"migration_barrier"},
    "target": {*map(quantity_of, MATERIAL_PROPERTIES)},
    "density": {"pressure"},
    "pressure": {"density"},
}


def is_beam(settings: Settings) -> bool:
    """Whether the settings describe a `Beam`, as they do if they have a material or a layer."""
    return "target" in settings or "layer" in settings


def read_settings(path: str | os.PathLike[str]) -> Settings:
    """The keys of a TOML file, each checked to be known, or those that a file of SRIM's means."""
    import tomllib

    # A non-breaking space comes with text that was pasted from a page, and means a space.
    text = re.sub(r"[^\S\n\t]", " ", read_text(path))
    if re.match(r"\s*[-=>T]", text):
        from ..srim.inputs import is_srim_input, read_srim_input

        if is_srim_input(text):
            return read_srim_input(text, path)
    try:
        settings = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = f"; if a file's name has a backslash, {_BACKSLASH}" if "\\" in text else ""
        raise ValueError(f"{path}: not valid TOML: {error}{hint}") from None
    for key in settings:
        if key not in KEYS and not (key in RUN and is_beam(settings)):
            close = difflib.get_close_matches(key, KEYS, 1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise ValueError(f"{path}: unknown key {key!r}{hint}")
    if not settings:
        raise ValueError(f"{path}: there are no settings in it")
    if isinstance(settings.get("model"), str):
        settings["model"] = settings["model"].strip().lower()
    try:
        if not ("crystal" in settings and settings.get("model") in CRYSTAL_MODELS):
            get_model(settings.get("model", "paper"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    tables = settings["potential"].values() if isinstance(settings.get("potential"), dict) else ()
    for table in settings, *(table for table in tables if isinstance(table, dict)):
        for key in FILES:
            if isinstance(name := table.get(key), str):
                table[key] = _located(Path(path), key, name)
    return settings


def _located(path: Path, key: str, name: str) -> str:
    """A file's name, from the folder of the system file. A word such as "cubic" stays as it is."""
    if escaped := set(name) & set("\t\n\r\b\f"):
        character = "a tab" if "\t" in escaped else "a control character"
        raise ValueError(
            f"{path}: in {key} = {name!r}, TOML has turned a backslash into {character}; "
            f"{_BACKSLASH}"
        )
    words = {"crystal": "cubic|[A-Z][a-z]?", "electrons": "(?i)none|empirical|lindhard.scharff"}
    is_wafer = key == "crystal" and name in WAFERS and not (path.parent / name).exists()
    return name if is_wafer or re.fullmatch(words.get(key, ""), name) else str(path.parent / name)


def overridden(settings: Settings, changes: Settings) -> Settings:
    """Apply changes. Each replaces the same quantity in another unit, and its alternatives.

    A key such as ``potential.O.amplitude_eV`` changes a setting within a table.
    """
    for key in [key for key in changes if "." in key]:
        table, _, inner = key.partition(".")
        if not isinstance(settings.get(table), dict):
            raise ValueError(f"the system file has no table {table!r} for {key!r}")
        changes = {k: v for k, v in changes.items() if k != key} | {
            table: overridden(settings[table], {inner: changes[key]})
        }
    is_real = "crystal" in settings | changes or is_beam(settings | changes)
    alternatives = _CRYSTAL_REPLACES if is_real else _REPLACES
    replaced = {name for key in changes for name in alternatives.get(quantity_of(key), ())}
    if any(source in settings and source in changes for source in ("table", "path")):
        replaced = set()  # another file of the same kind is read in the same way
    elif "path" in changes:  # these say how a path is to be read, whatever else the file describes
        own_shape = settings.keys() & {"table", "formula"}
        replaced -= {"relaxed"} if own_shape else {"relaxed", "attractive", "columns", "units"}
    twins = {name for name, unit in map(split_key, changes) if unit}
    kept = {
        key: value
        for key, value in settings.items()
        if quantity_of(key) not in replaced
        and not (split_key(key)[1] and quantity_of(key) in twins)
    }
    was_attractive = any(
        quantity_of(key) == "amplitude" and isinstance(value, int | float) and value < 0
        for key, value in settings.items()
    )
    if was_attractive and "migration_barrier" in map(quantity_of, changes):
        kept["attractive"] = True  # a barrier has no sign, so it keeps that of the amplitude
    return {**kept, **changes}
