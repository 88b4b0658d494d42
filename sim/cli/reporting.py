"""`skytwin report` and `skytwin export`."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from scenarios import Fault, InputError
from scenarios.faults import BadValue, Place, suggest
from scenarios.units import quantity
from sim import run_folder
from sim.cli.display import counted
from sim.cli.terminal import command, out, say
from sim.log.chronicle import Chronicle
from sim.log.reader import Log
from sim.studies import store

_HIGHEST = 10.0
_REVIEW = "An exported mission ignores terrain and airspace. A pilot must review it before it is flown."


def _format(kind: str, known: Iterable[str]) -> str:
    if kind.casefold() not in known:
        raise InputError(Fault(Place("--format"), f"there is no format '{kind}' here", suggest(kind, known)))
    return kind.casefold()


def report_run(source: Path, folder: Path | None, kind: str, *, gif: bool) -> None:
    with command():
        kind = _format(kind, ("png", "svg", "pdf"))
        if (source / store.DESIGN_NAME).is_file():
            from sim.cli.studying import show_study
            from sim.studies.api import tabulate

            if gif or folder:
                raise InputError(
                    Fault(Place(str(source)), "a study's report takes only --format", "Leave the rest out.")
                )
            show_study(tabulate(store.read_design(source), store.read_outcomes(source), source, report=True, kind=kind))
            folder = source
        else:
            from sim.report.writing import write_report

            log = Log(source)
            folder = folder or log.path.parent
            run_folder.claim(folder, overwrite=False, files=())
            write_report(log, folder, kind, gif=gif)
        out.print(f"Open {folder / 'report.html'} in a browser. The figures are beside it.", soft_wrap=True)


def export_run(
    source: Path,
    kind: str,
    folder: Path | None,
    every: str,
    began: str | None,
    altitude: str | None,
    *,
    overwrite: bool,
) -> None:
    from sim.export.files import exported
    from sim.export.flights import USUAL_ALTITUDE

    with command():
        kind, log = _format(kind, run_folder.EXPORTS), Log(source)
        height = None if altitude is None else _height(altitude)
        files = exported(Chronicle(log), kind, _positive(every, "duration", "--every"), _date(began), height)
        folder = folder or log.path.parent / "export"
        run_folder.claim(folder, overwrite=overwrite, files=[run_folder.EXPORTS[kind]])
        for name, text in files.items():
            run_folder.write_whole(folder / name, text)
        written = folder / next(iter(files)) if len(files) == 1 else f"{counted(len(files), 'file')} in {folder}"
        out.print(f"Wrote {written}", soft_wrap=True)
        if kind in ("qgc", "wpl"):
            if height is None and not all(kind.altitude for kind in log.scenario.fleet):
                say(
                    f"UAVs with no `altitude` are set to {1000 * USUAL_ALTITUDE:g} m; --altitude changes that.",
                    "yellow",
                )
            say(_REVIEW, "yellow")


def _positive(text: str, kind: str, flag: str) -> float:
    try:
        if (amount := quantity(text, kind)) < 1e-6:
            raise BadValue(f"'{text}' is not more than zero", "Write a positive amount.")
    except BadValue as error:
        raise InputError(error.at(Place(flag))) from error
    return amount


def _height(text: str) -> float:
    if (km := _positive(text, "length", "--altitude")) > _HIGHEST:
        raise InputError(Fault(Place("--altitude"), f"this is {km:g} km", "Give it a unit, as in 80m."))
    return km


def _date(text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text)
    except ValueError as error:
        raise InputError(
            Fault(Place("--began"), f"'{text}' is not a date", "Write one as in 2026-05-01T09:00+09:00.")
        ) from error
