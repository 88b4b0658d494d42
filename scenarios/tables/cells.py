"""From a table's cells to the values that a scenario file would have."""

import re
from typing import Any

from scenarios import times
from scenarios.documents import Text
from scenarios.faults import BadValue, Place
from scenarios.schema.targets import TableFile
from scenarios.schema.values import Reading
from scenarios.tables import moments, numerals
from scenarios.tables.columns import TEXT_KEYS, Column, Layout
from scenarios.tables.grids import UNCALCULATED, Exact
from scenarios.units import UNITS, measure

_MISSING = frozenset(
    {"na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "none", "nil", "\\n", "-", "--", "–", "—", "?"}
)
_TIMES = ("open", "close", "due", "appears", "time")
_DEGREES = ("lat", "lon")
_MEASURED = ("demand", "pickup", "service", "x", "y", "z", "alt")
_MARKS = {"point": ".", "comma": ","}
_ELAPSED = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_BREAK, _UNSEEN = re.compile(r" ?[\t-\r]\s*"), re.compile(r"[\0\u200b]")
_KEPT_AS_TEXT = re.compile(r'="(.*)"|\'(.*)')


def cell_at(cells: list[str], column: Column) -> str:
    """Trimmed, and empty if it marks a missing value. An id or a region may well be NA."""
    cell = cells[column.index] if column.index < len(cells) else ""
    if not isinstance(cell, Exact):
        cell = _BREAK.sub(" ", _UNSEEN.sub("", cell).strip())
        # How spreadsheets are made to keep text, and how Skytwin's own tables guard it.
        if (kept := _KEPT_AS_TEXT.fullmatch(cell)) and (kept[1] or kept[2] or " ")[0] in "=+-@0123456789":
            cell = kept[1] or kept[2]
    return "" if column.key not in ("id", "region") and cell.casefold() in _MISSING else cell


class CellReader:
    def __init__(self, layout: Layout, source: TableFile, separator: str, reading: Reading) -> None:
        self._source, self._reading = source, reading
        numeric = [column for column in layout.columns if column.key not in TEXT_KEYS]
        cells = {column: [cell_at(row, column) for _, row in layout.body] for column in numeric}
        timed = {c: [cell for cell in cells[c] if cell] for c in numeric if c.key in _TIMES}
        bare = [c for c in timed if not c.header.unit and c.key not in source.scale]
        self._serial = {c for c in bare if moments.are_serials(timed[c])}
        self._has_one_day = moments.days_in([self._as_date(cell, c) for c in timed for cell in timed[c]]) == 1
        own = {c: numerals.marks_in(cell for cell in cells[c] if ":" not in cell) for c in numeric}
        # Degrees are pasted in with their points even where a semicolon says that commas are the custom.
        shared = {
            mark for c in numeric for mark in own[c] if not (separator == ";" and c.key in _DEGREES and mark == ".")
        }
        self._marks = {c: self._mark(own[c] or shared, cells[c], separator) for c in numeric}
        for column in numeric:
            if doubt := self._doubt(column, [cell for cell in cells[column] if cell]):
                reading.warnings.append(doubt.at(layout.place))

    def _mark(self, evidence: set[str], cells: list[str], separator: str) -> str | None:
        if self._source.decimal:
            return _MARKS[self._source.decimal]
        if not evidence and separator != ";" and not any("," in cell for cell in cells):
            return "."
        return next(iter(evidence)) if len(evidence) == 1 else None

    def _doubt(self, column: Column, cells: list[str]) -> BadValue | None:
        header, factor = column.header, self._source.scale.get(column.key)
        name = f"the column '{header.text}'"
        if factor is not None and header.unit and (measure(f"1 {header.unit}") or (1,))[0] != 1:
            return BadValue(
                f"{name} is read in {header.unit}, and then scaled too", "Remove `scale` if it only converts."
            )
        if header.note and not (header.unit or column.item) and factor is None and column.key in _MEASURED:
            remedy = f"Convert it with `scale: {{{column.key}: ...}}`; a factor of 1 says that all is well."
            return BadValue(f"'{header.note}' in {name} is no unit, so it is read in the standard one", remedy)
        if column.key == "service" and not header.unit and any(cell.count(":") == 1 for cell in cells):
            return BadValue(f"{name} is read as hours:minutes", "Write 0:05:00, or 5 min.")
        if column in self._serial:
            how = "minutes, but looks like" if self._reading.start is None else "what it looks like:"
            remedy = "Format it as a time and give a `start`, or add (min) to its header."
            return BadValue(f"{name} is read as {how} a spreadsheet's times without their format", remedy)
        return None

    def _as_date(self, cell: str, column: Column) -> str:
        is_serial = column in self._serial and self._reading.start is not None
        return moments.from_serial(cell) if is_serial else moments.in_figures(cell)

    def value(self, cell: str, column: Column, place: Place) -> Any:
        """Raises `BadValue`."""
        if cell == UNCALCULATED:
            raise BadValue("this formula has no result yet", "Open the workbook in a spreadsheet program, and save it.")
        if column.key in TEXT_KEYS:
            return {"1.0": "1", "0.0": "0"}.get(cell, cell) if column.key in ("split", "hidden") else cell
        if column.key in _DEGREES and column.key not in self._source.scale:
            side = column.header.note.strip("° ").upper()
            return Text.at(f"{cell} {side}" if side in ("S", "W") and cell[-1].isdecimal() else cell, place)
        if column.key in _TIMES and moments.is_dated(dated := self._as_date(cell, column)):
            time = moments.mission_time(dated, self._reading.began, has_one_day=self._has_one_day)
            # What opened or appeared before the start is there from the start.
            return (
                Text.at(time, place)
                if isinstance(time, str)
                else max(0.0, time)
                if column.key in ("open", "appears")
                else time
            )
        if (span := _ELAPSED.fullmatch(cell)) and column.key == "service":
            minutes = 60 * int(span[1]) + int(span[2]) + float(span[3] or 0) / 60
            return minutes / 60 if not span[3] and measure(f"1 {column.header.unit}") == (1, "duration") else minutes
        return Text.at(cell, place) if times.time_of_day(cell) else self._amount(cell, column, place)

    def _amount(self, cell: str, column: Column, place: Place) -> Any:
        text = numerals.plain(cell, self._marks[column])
        if column.header.unit and (measure(text) or (0, ""))[1] is None:
            text = f"{text} {column.header.unit}"
        amount, factor = measure(text), self._source.scale.get(column.key)
        if factor is not None:
            if amount is None:
                raise BadValue(f"'{cell[:60]}' cannot be scaled", "Write a number, such as 2.5.")
            text = f"{amount[0] * factor!r} {next(iter(UNITS[amount[1]])) if amount[1] else ''}".strip()
        is_volume = column.key in ("demand", "pickup") and not column.item and amount and amount[1] == "volume"
        return {"volume": Text.at(text, place)} if is_volume else Text.at(text, place)
