"""The files of each format, by name."""

import math
import re
from datetime import UTC, datetime, timedelta

from scenarios import Fault, InputError
from scenarios.faults import Place
from scenarios.times import start_of
from sim.export import maps, missions
from sim.export.flights import lon_lat, sorties
from sim.log.chronicle import Chronicle
from sim.run_folder import EXPORTS, as_csv

_MOST_SAMPLES = 5_000_000
_LONGEST = 1e9


def exported(
    chronicle: Chronicle, kind: str, every: float, began: datetime | None, altitude: float | None
) -> dict[str, str]:
    """Without `began`, time 0 is the scenario's `start`: by default on 1 January 2000, and in UTC."""
    if kind == "csv":
        return {EXPORTS[kind]: _sampled(chronicle, every)}
    if chronicle.mission.chart.centre is None:
        cause = f"{kind} needs places on the globe, and this scenario is planar"
        raise InputError(
            Fault(Place(str(chronicle.log.path)), cause, "Give its positions as {lat, lon}, or export csv.")
        )
    if kind in ("geojson", "kml"):
        if max([chronicle.end, *(abs(s.t) for statuses in chronicle.statuses.values() for s in statuses)]) > _LONGEST:
            raise InputError(Fault(Place(str(chronicle.log.path)), "the mission outlasts the calendar", "Export csv."))
        minutes, dated = start_of(chronicle.scenario.start or "0:00")
        began = began or dated or datetime(2000, 1, 1) + timedelta(minutes=minutes)
        began = began if began.tzinfo else began.replace(tzinfo=UTC)
        text = maps.as_geojson(chronicle, began) if kind == "geojson" else maps.as_kml(chronicle, began, altitude)
        return {EXPORTS[kind]: text}
    # The UAV's number keeps names apart that differ only in what a file's name cannot hold.
    stems = {
        name: f"{number:02}-" + re.sub(r"[^\w-]+", "_", name)[:50] for number, name in enumerate(chronicle.statuses, 1)
    }
    return {
        EXPORTS[kind].replace("*", "{}").format(stems[sortie.uav.id], sortie.number): (
            missions.as_plan(sortie, chronicle) if kind == "qgc" else missions.as_wpl(sortie)
        )
        for sortie in sorties(chronicle, altitude)
    }


def _sampled(chronicle: Chronicle, every: float) -> str:
    count, is_planar = math.ceil(chronicle.end / every) + 1, chronicle.mission.chart.centre is None
    if count * len(chronicle.statuses) > _MOST_SAMPLES:
        raise InputError(Fault(Place("--every"), f"this gives over {_MOST_SAMPLES:,} rows", "Sample less often."))
    rows = []
    for name in chronicle.statuses:
        for time in (round(step * every, 6) for step in range(count)):
            status, place = chronicle.status_at(name, time), chronicle.place_of(name, time)
            globe = () if is_planar else lon_lat(chronicle, *place[:2])[::-1]
            rows.append([name, time, *(round(km, 6) for km in place), *globe, status.phase, status.target])
    return as_csv(["uav", "minute", "x", "y", "z", *([] if is_planar else ["lat", "lon"]), "phase", "target"], rows)
