"""Turn a user's file into text."""

import codecs
from dataclasses import dataclass, field
from pathlib import Path

from scenarios.faults import Fault, InputError, Place

MOST_BYTES = 50_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass
class Shelf:
    """The files that a scenario names. It keeps what it has read, so that a scenario can travel with its tables."""

    folder: Path = Path()
    contents: dict[str, bytes] = field(default_factory=dict)

    def read(self, name: str, named_at: Place) -> bytes:
        if name not in self.contents:
            if not (self.folder / name).is_file():
                cause = f"the file {self.folder / name} was not found"
                raise InputError(Fault(named_at, cause, "Paths are relative to the scenario's folder."))
            self.contents[name] = _read_bytes(self.folder / name)
        return self.contents[name]


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(_read_bytes(path), path, encoding)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8. Line ends become LF."""
    codec = next((name for mark, name in _MARKS if data.startswith(mark)), encoding or "utf-8")
    remedy = "Save the file as UTF-8 or, for a table, name its code page with `encoding`, such as cp1252 or cp932."
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        raise InputError(Fault(place, f"the text is not in the encoding {codec}", remedy)) from error
    if "\0" in text:
        raise InputError(Fault(Place(str(path)), f"this is not text in the encoding {codec}", remedy))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        cause = f"the file cannot be read ({error.strerror})"
        raise InputError(Fault(Place(str(path)), cause, "Check the path and its permissions.")) from error
    if len(data) > MOST_BYTES:
        cause = f"the file is larger than {MOST_BYTES // 1_000_000} MB"
        raise InputError(Fault(Place(str(path)), cause, "Remove what the mission does not need."))
    return data
