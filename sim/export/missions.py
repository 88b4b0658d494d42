"""A sortie as a mission for a ground station: QGroundControl's .plan, or the plain text of QGC WPL 110."""

import json
from itertools import groupby
from typing import NamedTuple

from sim.export.flights import Sortie, lon_lat
from sim.log.chronicle import Chronicle
from sim.report.threats import rings_of

# MAVLink's commands and frames.
WAYPOINT, LAND, TAKE_OFF, CHANGE_SPEED = 16, 21, 22, 178
ABOVE_SEA, NO_PLACE, ABOVE_HOME = 0, 2, 3
_GROUND_SPEED, _SAME_THROTTLE, _QUADROTOR = 1, -1, 2


class Item(NamedTuple):
    frame: int
    command: int
    params: tuple[float, float, float, float, float, float, float]


def _items(sortie: Sortie) -> list[Item]:
    """A stay at one place is a waypoint's hold. A sortie that was cut short still ends with a landing, at its base."""
    first, last = sortie.fixes[0], sortie.fixes[-1 if sortie.has_landed else 0]
    items = [
        Item(ABOVE_HOME, TAKE_OFF, (0, 0, 0, 0, first.lat, first.lon, first.metres)),
        Item(NO_PLACE, CHANGE_SPEED, (_GROUND_SPEED, _metres_a_second(sortie), _SAME_THROTTLE, 0, 0, 0, 0)),
    ]
    for number, (place, group) in enumerate(groupby(sortie.fixes, lambda fix: (fix.lat, fix.lon, fix.metres))):
        stay = list(group)
        seconds = round(60 * (stay[-1].time - stay[0].time), 1)
        items += [Item(ABOVE_HOME, WAYPOINT, (seconds, 0, 0, 0, *place))] if number or seconds else []
    return [*items, Item(ABOVE_HOME, LAND, (0, 0, 0, 0, last.lat, last.lon, round(last.metres - first.metres, 2)))]


def _metres_a_second(sortie: Sortie) -> float:
    return round(sortie.uav.km_per_minute * 1000 / 60, 3)


def as_wpl(sortie: Sortie) -> str:
    """Row 0 is home."""
    home = Item(ABOVE_SEA, WAYPOINT, (0, 0, 0, 0, sortie.fixes[0].lat, sortie.fixes[0].lon, 0))
    rows = [
        [number, int(number == 0), item.frame, item.command, *(f"{param:.7f}" for param in item.params), 1]
        for number, item in enumerate([home, *_items(sortie)])
    ]
    return "QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def as_plan(sortie: Sortie, chronicle: Chronicle) -> str:
    """The no-fly zones that are active during the sortie become exclusion fences, whose corners are latitude first."""
    first, last = sortie.fixes[0], sortie.fixes[-1]
    zones = [
        s.hazard
        for s in chronicle.threats
        if s.hazard.kind == "no_fly" and s.starts <= last.time and first.time < s.ends
    ]
    # QGroundControl winds a fence clockwise, and has no holes.
    outlines = [[lon_lat(chronicle, *point)[::-1] for point in rings_of(zone)[0][:0:-1]] for zone in zones]
    items = [
        {"type": "SimpleItem", "autoContinue": True, "doJumpId": number, **item._asdict()}
        | (
            {"Altitude": item.params[6], "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
            if item.frame == ABOVE_HOME
            else {}
        )
        for number, item in enumerate(_items(sortie), 1)
    ]
    mission = {"version": 2, "firmwareType": 0, "vehicleType": _QUADROTOR, "globalPlanAltitudeMode": 1}
    speeds = dict.fromkeys(("cruiseSpeed", "hoverSpeed"), _metres_a_second(sortie))
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Skytwin",
        "mission": {**mission, **speeds, "plannedHomePosition": [first.lat, first.lon, 0], "items": items},
        "geoFence": {
            "version": 2,
            "circles": [],
            "polygons": [{"version": 1, "inclusion": False, "polygon": each} for each in outlines],
        },
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"
