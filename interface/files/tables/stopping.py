"""Tables of the electronic stopping power: of SRIM, of NIST, of this package, or any columns."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from ....analytics.amorphous.lookup import looked_up
from ....analytics.atoms.composition import Composition
from ....analytics.atoms.elements import element, element_symbols, ion_named, isotope
from ....analytics.support.text import read_text
from ....analytics.support.units.table import STOPPING, STOPPING_UNITS, Unit, find_unit, size_of
from ....analytics.support.units.typed import to_number
from ....analytics.support.validation import Array
from ....analytics.support.warnings import InputWarning, collected_warnings, note, warn
from .columns import Picks, choose
from .formats import read_sheet
from .sheet import COMMENT, Line, LineError, Sheet, all_cells, check_decimal_marks, is_numeral
from .tabular import about

_NUMBER = r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)"
_SRIM_ROW = re.compile(rf"^\s*{_NUMBER}\s+([kMG]?eV)\s+{_NUMBER}\s+{_NUMBER}\s", re.M)
_SRIM_FACTOR = rf"^\s*{_NUMBER}\s+eV\s*/\s*Angstrom"
_ABSCISSA = "energy", "energy per u", "speed"
_EXAMPLES = {_ABSCISSA: "eV, keV, MeV, MeV/u or m/s", STOPPING: STOPPING_UNITS}
_PER_NUCLEON = re.compile(r"(?i:(per|/)[ _]?(nucleon|amu|mass|u\b))|(?<=[E)])\s?/\s?[AMm]\b")
_OWN_HEADER = r"(?i:electronic_error \[)"
_LAMMPS_ENERGIES = {"metal": "eV", "real": "kcal/mol"}


class Origin(NamedTuple):
    """What a table says that it is for. Each part may be unknown."""

    ion: str | None = None
    ion_mass: float | None = None
    target: Mapping[str, float] | None = None  #: The fraction of the atoms that each element has.
    density: float | None = None  #: In g/cm³.


class StoppingPoints(NamedTuple):
    """Two columns in laboratory units, with their dimensions."""

    abscissa: Array
    stopping: Array
    dimensions: tuple[str, str] = "energy", "force"
    origin: Origin = Origin()
    has_units: bool = True


def read_stopping(path: str, pick: Picks, units: Sequence[str]) -> StoppingPoints:
    """The electronic stopping in a file. The user may `pick` its columns and give `units`."""
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
    if re.search(r"(?m)^\s*Energy \(MeV/u\)\d?\s.*electrical component", text):
        return about(path, lambda: _of_lise(text, units))
    if _SRIM_ROW.search(text) and not re.search(rf"Stopping Units\s*=|{_SRIM_FACTOR}", text, re.M):
        return about(path, lambda: _of_srim_rows(text, units))
    layouts = (
        (rf"Stopping Units\s*=|{_SRIM_FACTOR}", _of_srim),
        (r"\ATable from Geant4", _of_nptool),
        (r"^\s*Kinetic .*\n\s*Energy .*\n\s*MeV ", _of_nist),
        (rf'{_OWN_HEADER}|"electronic_error":', _of_chaindrag),
    )
    for pattern, read in layouts:
        if re.search(pattern, text, re.M):
            if pick or units:
                raise ValueError(f"{path}: it names its own columns and units; give none")
            return about(path, partial(read, text))
    return _of_columns(read_sheet(path, 2, picked=bool(pick), layouts=False), pick, units)


def _number(word: object) -> float:
    if (value := to_number(str(word))) is None:
        raise ValueError(f"{word!r:.40} is not a finite number")
    return value


def _unit(text: str, dimensions: Sequence[str]) -> Unit | None:
    unit = find_unit(text, dimensions, large=True)
    return unit if unit and unit.dimension else None


def _points(
    rows: Sequence[Sequence[object]], energy_unit: str, stopping_unit: str, origin: Origin
) -> StoppingPoints:
    first, second = _unit(energy_unit, _ABSCISSA), _unit(stopping_unit, STOPPING)
    if not (rows and first and second):
        units = f"its units {energy_unit!r:.20} and {stopping_unit!r:.20} are not both known"
        raise ValueError(units if rows else "there are no rows of numbers in it")
    energy, stopping = np.array([[_number(cell) for cell in row] for row in rows]).T
    dimensions = str(first.dimension), str(second.dimension)
    return StoppingPoints(energy * first.size, stopping * second.size, dimensions, origin)


def _fractions_of(name: str) -> dict[str, float] | None:
    with suppress(ValueError), collected_warnings():
        return Composition.of(looked_up(name).atoms, 1).atomic_fractions
    return None


def _srim_rows(text: str, factor: float = 1) -> list[tuple[float, float]]:
    """The energy in meV and the electronic stopping times a factor."""
    return [
        (_number(energy) * size_of(unit), _number(electronic) * factor)
        for energy, unit, electronic, _ in _SRIM_ROW.findall(text)
    ]


def _only_unit(units: Sequence[str], program: str) -> str:
    """The unit of stopping that the user must give for a table that names none."""
    if not (given := [text for text in units if _unit(text, STOPPING)]):
        raise ValueError(
            f"this table of {program} does not name the unit of its stopping; give it, as in "
            "units=['MeV/mm'] or --units MeV/mm"
        )
    return given[0]


def _of_srim_rows(text: str, units: Sequence[str]) -> StoppingPoints:
    """SRIM's rows alone, as ATTPCROOT keeps them."""
    return _points(_srim_rows(text), "meV", _only_unit(units, "SRIM"), Origin())


def _of_srim(text: str) -> StoppingPoints:
    """What SRIM and its module write, in whichever unit. NPTool cuts off the header."""
    import periodictable

    def find(what: str, pattern: str) -> re.Match[str]:
        if not (match := re.search(pattern, text, re.M)):
            raise ValueError(f"this SRIM table lacks {what}; give the whole file, as SRIM wrote it")
        return match

    rows = _srim_rows(text, _number(find("the factor for eV/Angstrom at its end", _SRIM_FACTOR)[1]))
    if not re.search(r"Stopping Units\s*=", text):
        return _points(rows, "meV", "eV/Å", Origin())
    ion = find("its ion", rf"Ion\s*=\s*(\w*)\s*(?:\[\s*(\d+)\s*\])?[\s,.]*Mass\s*=\s*{_NUMBER}")
    number = int(ion[2] or 0)
    symbol = (
        periodictable.elements[number].symbol
        if 0 < number < 119
        else element_symbols().get(ion[1].lower())
    )
    density = _number(find("the density", rf"{_NUMBER}\s+g/cm3")[1])
    if not (rows and symbol):
        raise ValueError("this SRIM table has no rows, or no known ion")
    target: dict[str, float] = {}
    for atom, percent, _ in re.findall(
        rf"^\s*([A-Z][a-z]?)\s+\d+\s+{_NUMBER}\s+{_NUMBER}\s*$", text, re.M
    ):
        target[atom] = target.get(atom, 0) + _number(percent) / 100
    return _points(
        rows, "meV", "eV/Å", Origin(isotope(symbol).symbol, _number(ion[3]), target, density)
    )


def _of_lise(text: str, units: Sequence[str]) -> StoppingPoints:
    """LISE++'s export, which has a pair of columns for each of its models."""
    header, *lines = (line.split("\t") for line in text.strip().split("\n") if line.strip())
    place = next(i for i, name in enumerate(header) if "electrical component" in name)
    if not place or any(len(line) <= place for line in lines):
        raise ValueError("this table of LISE++ needs tabs between all of its columns")
    rows = [line[place - 1 : place + 1] for line in lines]
    return _points(rows, "MeV/u", _only_unit(units, "LISE++"), Origin())


def _of_nptool(text: str) -> StoppingPoints:
    """NPTool's table from Geant4, which is always in MeV and MeV/µm."""
    header, *lines = text.strip().split("\n")
    rows, origin = [line.split() for line in lines if line.strip()], Origin()
    if any(len(row) != 2 for row in rows):
        raise ValueError("each row of NPTool's table must have an energy and a stopping power")
    if names := re.search(r"Particle:\s*(\w+).*Material:\s*(\S+)", header):
        origin = Origin(target=_fractions_of(names[2]))
        with suppress(ValueError):
            ion = ion_named(names[1], commonest=True)
            origin = origin._replace(ion=ion.symbol, ion_mass=ion.mass)
    return _points(rows, "MeV", "MeV/µm", origin)


def _of_nist(text: str) -> StoppingPoints:
    """The text of PSTAR and ASTAR, whose header has three lines."""
    above, header, below = re.split(r"(?m)^\s*(Kinetic .*)\n.*\n.*$", text, maxsplit=1)
    names, rows = header.split(), [line.split() for line in below.split("\n") if line.strip()]
    place = next((i for i, name in enumerate(names) if name.startswith("Electron")), None)
    if place is None or "ESTAR" in above:
        raise ValueError("it has no column of an ion's electronic stopping power")
    if any(len(row) != len(names) for row in rows):
        raise ValueError(f"its rows do not all have the {len(names)} columns of its header")
    title = above.strip().split("\n")[-1].strip().lower()
    origin = Origin(target=_fractions_of(title) or _fractions_of(title.split(",")[0]))
    for program, name in ("PSTAR", "1H"), ("ASTAR", "4He"):
        if program in above:
            ion = element("ion", name)
            origin = origin._replace(ion=ion.symbol, ion_mass=ion.mass)
    return _points([(row[0], row[place]) for row in rows], "MeV", "MeV cm²/g", origin)


def _of_chaindrag(text: str) -> StoppingPoints:
    """The output of ``chaindrag stopping``, as a table, as CSV or as JSON."""
    try:
        if text.lstrip().startswith("{"):
            document = json.loads(text)
            rows, units = document["rows"], document["system"]["units"]
        else:
            rows, units = _named_rows(text)
        title = re.search(
            r"(?m)^# (\w+) \((\S+) u\) on (?:.* of )?(?:.* \()?(.+?)\)?(?: as a gas)? at (\S+) ",
            text,
        )
        keys = (
            "ion",
            "ion_mass",
            "formula" if rows and "formula" in rows[0] else "target",
            "density",
        )
        about = title.groups() if title else [rows[0].get(key) if rows else None for key in keys]
        points = [(row["energy"], row["electronic"]) for row in rows]
        symbols = units["energy"], units["electronic"].replace("angstrom", "Å")
    except KeyError as error:
        raise ValueError(f"this output of `chaindrag stopping` lacks {error}") from None
    except (AttributeError, TypeError, json.JSONDecodeError, LineError, RecursionError) as error:
        raise ValueError(f"it is damaged output of `chaindrag stopping` ({error!s:.80})") from None
    ion, mass, target, density = about
    origin = Origin(
        element("ion", ion).symbol if ion else None,
        _number(mass) if mass else None,
        _fractions_of(str(target)) if target else None,
        _number(density) if density else None,
    )
    return _points(points, *symbols, origin)


def _named_rows(text: str) -> tuple[list[dict[str, str]], dict[str, str]]:
    """The rows below our own header, and the columns' units. A spreadsheet may have saved them."""
    numbered = enumerate(text.split("\n"), 1)
    lines = [Line(number, COMMENT.sub("", line).strip()) for number, line in numbered]
    below = dropwhile(lambda line: not re.search(_OWN_HEADER, line.text), lines)
    lines = [line for line in below if re.search(r"\w", line.text)]
    if not lines:
        raise ValueError("give the output of `chaindrag stopping` with no marks around it")
    separator = next((mark for mark in ";\t," if mark in lines[0].text), None)
    heads, *table = (
        all_cells(line, separator) if separator else re.split(" {2,}", line.text) for line in lines
    )
    parts = [head.partition(" [") for head in heads]
    names = [name.lower() for name, _, _ in parts]
    rows = list(zip(lines[1:], table, strict=True))
    for line, cells in rows:
        if len(cells) != len(names):
            raise LineError(line, f"expected {len(names)} columns, found {len(cells)}")
    check_decimal_marks(lines[0], [(line, [*filter(is_numeral, cells)]) for line, cells in rows])
    units = {name.lower(): unit.removesuffix("]") for name, _, unit in parts}
    return [dict(zip(names, cells, strict=True)) for cells in table], units


def _of_columns(sheet: Sheet, pick: Picks, stated: Sequence[str]) -> StoppingPoints:
    places, line = choose(sheet, 2, pick) if pick else _places(sheet), sheet.header_line
    name = sheet.headings[places[1]].text
    if re.search(r"(?i)nucl(?!eon)|^S_?n\b", name):
        raise sheet.error(line, f"{name!r} is the nuclear stopping, but the electronic is needed")
    if re.search("(?i)total|^S_?tot", name):
        cause = f"{name!r} is taken for the electronic stopping, so the nuclear one counts twice"
        warn(InputWarning, cause, "Give the electronic part alone.", sheet.path)
    if strangers := [text for text in stated if not _unit(text, (*_ABSCISSA, *STOPPING))]:
        raise ValueError(f"the unit {strangers[0]!r} is none of an energy, a speed or a stopping")
    first, second = (
        _column_unit(sheet, place, dimensions, stated)
        for place, dimensions in zip(places, (_ABSCISSA, STOPPING), strict=True)
    )
    if bool(first) != bool(second):
        raise sheet.error(
            line or sheet.lines[0],
            "only one column has a unit; give both, as in 'energy (keV), stopping (eV/Å)'",
        )
    x, y = map(sheet.numbers, places)
    if not (first and second):
        if sheet.headings[places[0]].role in ("speed", "v"):
            raise sheet.error(line, "a table against the speed needs its units, such as m/s")
        note("It names no units, and was read in meV and meV/Å.", sheet.path)
    remarks = (re.sub(r"\S+/(?=Å|A\b|u[m ])", "", text) for _, text in sheet.preamble)
    kind = str(first.dimension) if first else "energy"
    if kind == "energy" and any(
        map(_PER_NUCLEON.search, [sheet.headings[places[0]].text, *remarks])
    ):
        note("Its energies were read as energies per nucleon.", sheet.path)
        kind = "energy per u"
    if not (first and second):
        return StoppingPoints(x, y, (kind, "force"), has_units=False)
    return StoppingPoints(x * first.size, y * second.size, (kind, str(second.dimension)))


def _places(sheet: Sheet) -> list[int]:
    """The columns of the energy or the speed, and of the stopping."""
    places = [i for i, heading in enumerate(sheet.headings) if heading.role != "index"]
    named = [i for i in places if re.search(r"(?i)^S_?e\b|elec", sheet.headings[i].name)]
    if len(places) > 2 and len(named) == 1 and sheet.headings[places[0]].role:
        return [places[0], *named]
    if len(places) != 2:
        raise sheet.error(
            sheet.lines[0],
            "the columns must be the energy and the electronic stopping, and no others; name the "
            "electronic one in a header, or pick two with columns=",
        )
    first = sheet.headings[places[0]].name
    return places[::-1] if re.match(r"(?i)S(_?[en])?\b|stop|dE ?/ ?d|elec|nucl", first) else places


def _column_unit(
    sheet: Sheet, place: int, dimensions: tuple[str, str, str], stated: Sequence[str]
) -> Unit | None:
    """From the user, from the column's heading, or else from the remarks above the numbers."""
    heading, examples = sheet.headings[place], _EXAMPLES[dimensions]
    given = next(filter(None, (_unit(text, dimensions) for text in stated)), None)
    own = _unit(heading.unit or "", dimensions) or next(_mentioned(heading.text, dimensions), None)
    if given and own and own != given and not sheet.format:
        raise sheet.error(sheet.header_line, f"{heading.text!r} has another unit than is given")
    if given or own:
        return given or own
    if heading.unit and not _PER_NUCLEON.search(f"/{heading.unit}") and heading.unit != "A":
        cause = f"the unit {heading.unit!r} in {heading.text!r} is unknown here; use {examples}"
        raise sheet.error(sheet.header_line, cause)
    found: set[Unit] = set()
    for number, text in sheet.preamble:
        if style := re.search(r"\bUNITS: *(metal|real|si|cgs|electron|micro|nano|lj)\b", text):
            if style[1] not in _LAMMPS_ENERGIES:
                raise sheet.error(number, f"LAMMPS's units {style[1]!r} are not read; use metal")
            return Unit(
                "force" if dimensions == STOPPING else "energy", size_of(_LAMMPS_ENERGIES[style[1]])
            )
        found |= set(_mentioned(text, dimensions))
    if len(found) > 1:
        raise sheet.error(sheet.lines[0], "the remarks name several units; put them in a header")
    return next(iter(found), None)


def _mentioned(text: str, dimensions: Sequence[str]) -> Iterator[Unit]:
    """The units in a text, each as long as it can be. One after a number is passed over."""
    words = re.findall(r"[^\s_,;:=#|\"']+", text.replace("_per_", "/"))
    while words:
        spans = (
            n for n in (4, 3, 2, 1) if find_unit(" ".join(words[:n]).strip("."), None, large=True)
        )
        if to_number(words[0]) is not None and not words[0].startswith("1e-15"):
            words = words[2:]
        elif length := next(spans, 0):
            if len(name := " ".join(words[:length]).strip(".")) > 1 and (
                unit := _unit(name, dimensions)
            ):
                yield unit
            words = words[length:]
        else:  # a name may lead, as in E/keV
            words = [*filter(None, re.split(r"[/(\[]", words[0], maxsplit=1)[1:]), *words[1:]]
