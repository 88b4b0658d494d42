"""Open a table in whatever form it was saved, and find its header."""

from collections.abc import Callable
from pathlib import Path

from scenarios.code_pages import decode
from scenarios.documents import Section, follow
from scenarios.faults import Fault, InputError, Place, suggest
from scenarios.schema.targets import TableFile
from scenarios.schema.values import Reading
from scenarios.tables import delimited, geojson
from scenarios.tables.grids import Grid
from scenarios.tables.headers import MOST_TITLE_ROWS, folded
from scenarios.tables.workbooks import Workbook
from scenarios.text_files import Shelf

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCODING = "If that is wrong, name its code page with `encoding`, such as cp1250 or cp932, or save it as UTF-8."

# How much of a table's header these first rows hold: 0 for none of it, and more for a better match.
Likeness = Callable[[Grid], int]


def open_grid(source: TableFile, entry: Section, shelf: Shelf, reading: Reading, likeness: Likeness) -> Grid:
    """The content decides the kind of file, whatever its name ends in."""
    data, path = shelf.read(str(source.file), entry.places["file"]), shelf.folder / str(source.file)
    if data.startswith(_OLD_OFFICE):
        cause = "this is an old .xls workbook, or one with a password"
        raise InputError(Fault(Place(str(path)), cause, "Save it as .xlsx with no password, or as CSV."))
    if data.startswith(_ZIP):
        return _sheet(Workbook(data, path), source, follow(entry, ["sheet"])[1], likeness)
    if source.sheet is not None:
        raise InputError(Fault(entry.places["sheet"], f"{path} is not a workbook", "Remove `sheet`."))
    names = [name for each in source.columns.values() for name in (each.values() if isinstance(each, dict) else [each])]
    text = text_of(data, path, reading, source.encoding, [name for name in names if name])
    if text.lstrip().startswith("{") or path.suffix.lower() in (".geojson", ".json"):
        return geojson.as_grid(geojson.read_features(text, path, reading), path, reading)
    best = max(delimited.readings(text, path), key=likeness, default=None)
    return delimited.read_delimited(text, path, best.separator if best else ",")


def text_of(data: bytes, path: Path, reading: Reading, encoding: str | None, words: list[str]) -> str:
    return decode(data, path, reading.warnings, _ENCODING, encoding, [*words, "緯度"])


def _sheet(book: Workbook, source: TableFile, place: Place, likeness: Likeness) -> Grid:
    if source.sheet is not None:
        names = [name for name in book.names if folded(name) == folded(source.sheet)]
        if not names:
            cause = f"{source.file} has no sheet '{source.sheet}'"
            raise InputError(Fault(place, cause, suggest(source.sheet, book.names)))
        return book.grid(source.sheet if source.sheet in names else names[0])
    names = book.visible
    if len(names) > 1:
        names = [name for name in names if likeness(book.grid(name, MOST_TITLE_ROWS)) > 1] or names
    if len(names) != 1:
        remedy = f"Choose with `sheet`. {suggest('', names or book.names)}"
        raise InputError(Fault(place, f"it is not clear which sheet of {source.file} holds the table", remedy))
    return book.grid(names[0])
