"""Read a table of targets into entries like those of a scenario file."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.documents import Section, Text, follow
from scenarios.faults import BadValue, Fault, InputError, Place, suggest
from scenarios.schema.targets import MOST_TARGETS, TargetSource
from scenarios.schema.values import Reading
from scenarios.slips import comma_in_number
from scenarios.text_files import Shelf, decode
from scenarios.units import measure

POSITION_KEYS = ("lat", "lon", "alt", "x", "y", "z")
_TEXT_KEYS = ("id", "priority", "region", "split", "hidden")
KEYS = (
    *POSITION_KEYS,
    *_TEXT_KEYS,
    *("demand", "pickup", "service", "open", "close", "due", "early_cost", "late_cost", "reward", "appears"),
)
_OTHER_HEADERS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}
# Published tables often have such a column with another meaning, so these are read only when `columns` names them.
_NEVER_GUESSED = ("region", "alt")
_HEADER_WITH_UNIT = re.compile(r"(.*?)\s*[(\[](.+)[)\]]")

Row = tuple[Place, list[str]]


@dataclass(frozen=True)
class _Column:
    key: str
    item: str | None
    index: int
    unit: str
    factor: float | None


def read_table(source: TargetSource, entry: Section, shelf: Shelf, reading: Reading) -> list[Section]:
    """One entry for each row that has a position. Its cells are still text."""
    name = str(source.file)
    rows = _rows(shelf.read(name, entry.places["file"]), shelf.folder / name, source.encoding)
    (header_place, header), *body = rows
    columns = _columns(header, header_place, source, entry)
    entries, faults = [], []
    for place, cells in body:
        try:
            if any(cells[len(header) :]):
                cause = f"the row has {len(cells)} cells, but the header has {len(header)}"
                raise InputError(Fault(place, cause, "Put quotes round a cell that holds the separator."))
            row = _entry(cells, columns, place)
        except InputError as error:
            faults += error.faults
            continue
        if "at" in row:
            entries.append(row)
        else:
            cause = f"the row '{', '.join(filter(None, cells))[:60]}' has no position and is skipped"
            reading.warnings.append(Fault(place, cause, "Give it one if it is a target."))
    if faults:
        raise InputError(*faults)
    if not entry.keys() & {"demand", "pickup"}:
        reading.warnings += _missing_demand(entries, columns, entry.places["file"])
    return entries


def _missing_demand(rows: list[Section], columns: list[_Column], place: Place) -> Iterator[Fault]:
    if not any(column.key in ("demand", "pickup") for column in columns):
        remedy = "Name one with `columns: {demand: ...}`, or give the entry a `demand`; `demand: 0` means a visit."
        yield Fault(place, "no column of the table is read as `demand`, so its targets need no goods", remedy)
    elif empty := [row for row in rows if not row.keys() & {"demand", "pickup"}]:
        others = f" and {len(empty) - 1:,} more" if len(empty) > 1 else ""
        remedy = "Fill it in, or give the table's entry a `demand` for such rows."
        yield Fault(empty[0].place, f"the demand is blank in this row{others}, and is read as zero", remedy)


def _rows(data: bytes, path: Path, encoding: str | None) -> list[Row]:
    text = decode(data, path, encoding)
    first_line = next((line for line in text.split("\n") if line.strip(" \t,;")), "")
    separator = max(",;\t", key=re.sub(r'"[^"]*"', "", first_line).count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.append((Place(str(path), line), [cell.strip() for cell in cells]))
            line = reader.line_num + 1
            if len(rows) > MOST_TARGETS + 1:
                raise InputError(Fault(Place(str(path)), f"it has over {MOST_TARGETS:,} rows", "Use fewer targets."))
    except csv.Error as error:
        raise InputError(Fault(Place(str(path), line), f"this is not CSV ({error})", "Check its quotes.")) from error
    if not rows:
        raise InputError(Fault(Place(str(path)), "the table is empty", "Give it a header row, and a row a target."))
    return rows


def _folded(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", header).strip().casefold())


def _name_and_unit(header: str) -> tuple[str, str]:
    match = _HEADER_WITH_UNIT.fullmatch(header)
    return (match[1], match[2]) if match and measure(f"1 {match[2]}") else (header, "")


def _columns(header: list[str], place: Place, source: TargetSource, entry: Section) -> list[_Column]:
    faults = [
        Fault(follow(entry, [part, key])[1], f"unknown key '{key}' in {part}", _key_remedy(part, key, source, header))
        for part, keys in (("columns", source.columns), ("scale", source.scale))
        for key in keys
        if key not in KEYS
    ]
    found: dict[tuple[str, str | None], list[int]] = {}
    for key, item, name in _named(source):
        found[key, item] = [index for index, text in enumerate(header) if _folded(text) == _folded(name)]
        if not found[key, item]:
            cause = f"{place.file} has no column '{name}' on line {place.line}"
            faults.append(Fault(follow(entry, ["columns", key])[1], cause, suggest(name, header)))
    taken = {index for indices in found.values() for index in indices}
    for index, text in enumerate(header):
        name = _folded(_name_and_unit(text)[0])
        key = _OTHER_HEADERS.get(name, name)
        settled = key in source.columns or key in (source.model_extra or {})
        if key in KEYS and key not in _NEVER_GUESSED and not settled and index not in taken:
            found.setdefault((key, None), []).append(index)
    for (key, _), indices in found.items():
        if len(indices) > 1:
            faults.append(Fault(place, f"several columns could be `{key}`", "Rename one, or choose with `columns`."))
    keys = {key for key, _ in found}
    faults += _check_keys(keys, place, source, entry)
    if faults:
        raise InputError(*faults)
    unused = {"x", "y", "z"} if keys >= {"lat", "lon"} and "x" not in source.columns else {"lat", "lon", "alt"}
    return [
        _Column(key, item, index, _name_and_unit(header[index])[1], source.scale.get(key))
        for (key, item), (index,) in found.items()
        if key not in unused
    ]


def _key_remedy(part: str, word: str, source: TargetSource, header: list[str]) -> str:
    """The usual slip is to write a header where its key belongs."""
    if part == "columns":
        if (key := source.columns[word]) in KEYS:
            return f"The key comes first: write `{key}: {word}`."
        return suggest(word, KEYS)
    for key, item, name in _named(source):
        if _folded(word) in (_folded(name), _folded(item or name)):
            return f"`scale` takes the key that the column holds: write `scale: {{{key}: ...}}`."
    if _folded(word) in map(_folded, header):
        return f"`scale` takes a key, as in `columns: {{demand: {word}}}` with `scale: {{demand: ...}}`."
    return suggest(word, KEYS)


def _named(source: TargetSource) -> Iterator[tuple[str, str | None, str]]:
    for key, names in source.columns.items():
        if isinstance(names, dict):
            yield from ((key, item, name) for item, name in names.items())
        else:
            yield key, None, names


def _check_keys(keys: set[str], place: Place, source: TargetSource, entry: Section) -> Iterator[Fault]:
    if not (keys >= {"lat", "lon"} or keys >= {"x", "y"}):
        remedy = "The first row must be the header; name its columns with `columns: {lat: ..., lon: ...}` or x and y."
        yield Fault(place, "no columns hold a position", remedy)
    if ("open" in keys) != ("close" in keys):
        yield Fault(place, "a window needs both `open` and `close` columns", "Add the other, or use `due`.")
    for key in source.scale:
        if key in KEYS and (key not in keys or key in _TEXT_KEYS):
            cause = f"`{key}` is scaled, but no column holds numbers for it"
            yield Fault(follow(entry, ["scale", key])[1], cause, "Name its column in `columns`.")


def _entry(cells: list[str], columns: list[_Column], place: Place) -> Section:
    entry = Section(place)
    for column in columns:
        if column.index < len(cells) and cells[column.index]:
            value = _value(cells[column.index], column, place)
            if column.item is not None:
                value = entry.get(column.key, {}) | {column.item: value}
            entry.put(column.key, value, place)
    position = {key: entry.pop(key) for key in POSITION_KEYS if key in entry}
    if position.keys() & {"lat", "lon"}:
        entry.put("at", position, place)
    elif position.keys() & {"x", "y"}:
        entry.put("at", [position.get("x"), position.get("y"), position.get("z", 0)], place)
    if entry.keys() & {"open", "close"}:
        entry.put("window", [entry.pop("open", 0), entry.pop("close", None)], place)
    return entry


def _value(cell: str, column: _Column, place: Place) -> Any:
    if column.key in _TEXT_KEYS:
        return cell
    measured = measure(cell)
    is_bare = measured is not None and measured[1] is None
    if column.factor is not None:
        if measured is None or not is_bare:
            slip = comma_in_number(cell) or BadValue(f"'{cell}' cannot be scaled", "Write a bare number, as 2.5.")
            raise InputError(Fault(place, f"{column.key}: {slip.cause}", slip.remedy))
        # The factor turns the column's own unit into the standard one.
        return measured[0] * column.factor
    return Text.at(f"{cell} {column.unit}" if is_bare and column.unit else cell, place)
