"""One service in its general form: a crew of one or more, waypoints, and a target that may be moving."""

import math

from planners.jit import inline, inner
from planners.kernels import layout as at
from planners.kernels.flight import (
    check_return,
    check_time,
    fly,
    go_home,
    leg,
    place_of,
    restore,
    save,
    serve,
    set_off,
)
from planners.kernels.layout import NONE, OK, Model, Record, Work
from planners.paths.ways import intercept
from scenarios.setting import Point


@inline
def position(model: Model, t: int, time: float) -> Point:
    task = model.tasks[t]
    span = time - model.rules[0]["now"]
    return task["x"] + task["vx"] * span, task["y"] + task["vy"] * span, task["z"] + task["vz"] * span


@inner
def depart(model: Model, work: Work, entry: Record, not_before: float) -> int:
    """Reload if the entry says so, set off, and fly through its waypoints."""
    u = entry["uav"]
    uav, flight = model.uavs[u], work.flights[u]
    verdict = go_home(model, work, u) if entry["reload"] else OK
    verdict = verdict or set_off(model, work, u, not_before)
    if verdict != OK:
        return verdict
    row = work.rows[flight["last_row"]]
    row["entry"] = entry["index"]
    for via in range(entry["via_from"], entry["via_to"]):
        point = (work.vias[via, 0], work.vias[via, 1], work.vias[via, 2])
        km, exposed = leg(model, uav, place_of(flight), NONE, point, NONE)
        if km == math.inf:
            return at.UNREACHABLE
        fly(uav, flight, row, point, NONE, km, exposed)
    return OK


@inner
def approach(model: Model, work: Work, entry: Record, not_before: float, meet: float) -> tuple[int, float]:
    """Fly to the entry's target, and give the time of arrival. With no `meet` yet, intercept a moving one."""
    u, t = entry["uav"], entry["task"]
    uav, flight, task = model.uavs[u], work.flights[u], model.tasks[t]
    verdict = depart(model, work, entry, not_before)
    if verdict != OK:
        return verdict, math.inf
    end, soonest = place_of(task), 0.0
    if task["node"] == NONE:
        if meet == math.inf:
            drift = (task["vx"], task["vy"], task["vz"])
            now = flight["clock"]
            soonest = meet = now + intercept(model.sky, place_of(flight), uav["speed"], position(model, t, now), drift)
            if meet == math.inf:
                return at.UNREACHABLE, math.inf
        end = position(model, t, meet)
    km, exposed = leg(model, uav, place_of(flight), flight["node"], end, task["node"])
    if km == math.inf:
        return at.UNREACHABLE, math.inf
    fly(uav, flight, work.rows[flight["last_row"]], end, task["node"], km, exposed)
    return OK, max(soonest, flight["clock"])


@inner
def undo(work: Work) -> None:
    """Take back the last service that was tried."""
    tally = work.tally[0]
    for member in range(tally["crew"]):
        restore(work, work.crew[member]["uav"])
    tally["rows"] = tally["mark"]


@inner
def convene(model: Model, work: Work, cautious: bool) -> tuple[int, int]:
    """Try the service that `work.crew` describes. On failure nothing changes, and the member at fault is given.

    A `cautious` trial also keeps the plan safe to extend: each member must be able to go home from here, and no
    later stop may raise the fuel risk of this one above its cap.
    """
    tally = work.tally[0]
    tally["mark"] = tally["rows"]
    for member in range(tally["crew"]):
        save(work, work.crew[member]["uav"])
    finder = _find_meeting(model, work)
    verdict, member = _find_start(model, work) if tally["meet"] < math.inf else (at.UNREACHABLE, 0)
    if verdict == OK:
        verdict, member = _serve_together(model, work, finder, cautious)
    if verdict != OK:
        undo(work)
    return verdict, member


@inner
def _find_meeting(model: Model, work: Work) -> int:
    """Settle when a moving target stops, and give the member who stops it."""
    tally, first = work.tally[0], work.crew[0]
    task = model.tasks[first["task"]]
    tally["meet"], finder = 0.0, NONE
    if task["node"] == NONE:
        known = work.meetings[task["site"]]["time"]
        tally["meet"] = known if known < math.inf else first["meet"]
    if tally["meet"] == math.inf:
        for member in range(tally["crew"]):
            entry = work.crew[member]
            arrival = approach(model, work, entry, entry["not_before"], math.inf)[1]
            if arrival < tally["meet"]:
                tally["meet"], finder = arrival, member
        undo(work)
    return finder


@inner
def _find_start(model: Model, work: Work) -> tuple[int, int]:
    tally = work.tally[0]
    tally["start"] = max(model.tasks[work.crew[0]["task"]]["opens"], tally["meet"])
    for member in range(tally["crew"]):
        entry = work.crew[member]
        verdict, arrival = approach(model, work, entry, entry["not_before"], tally["meet"])
        if verdict != OK:
            return verdict, member
        work.candidates[entry["uav"]]["arrival"] = arrival
        flight = work.flights[entry["uav"]]
        is_first_stop = flight["first_row"] == flight["last_row"] and not _was_aloft(work, entry)
        work.candidates[entry["uav"]]["take_off"] = (
            work.rows[flight["last_row"]]["began"] if is_first_stop else math.inf
        )
        tally["start"] = max(tally["start"], arrival)
    undo(work)
    return OK, NONE


@inline
def _was_aloft(work: Work, entry: Record) -> bool:
    return bool(work.flights[entry["uav"] + len(work.flights) // 2]["base"] == NONE and not entry["reload"])


@inner
def _serve_together(model: Model, work: Work, finder: int, cautious: bool) -> tuple[int, int]:
    tally = work.tally[0]
    t = work.crew[0]["task"]
    task = model.tasks[t]
    latest, riskiest, risk, most_risk = 0, 0, 0.0, -1.0
    tally["arrival"] = math.inf
    for member in range(tally["crew"]):
        entry = work.crew[member]
        u, not_before = entry["uav"], entry["not_before"]
        flight, candidate = work.flights[u], work.candidates[u]
        if entry["open"] and member != finder and candidate["take_off"] < math.inf:
            not_before = candidate["take_off"] + tally["start"] - candidate["arrival"]
        if cautious and flight["closed"] and _was_aloft(work, entry):
            return at.SORTIE_CLOSED, member
        merged = _was_aloft(work, entry) and flight["need"] == task["need"] and entry["via_from"] == entry["via_to"]
        merged = merged and not_before <= flight["clock"]
        if merged:
            tally["start"] = work.rows[flight["last_row"]]["start"]
        tally["arrival"] = min(tally["arrival"], approach(model, work, entry, not_before, tally["meet"])[1])
        verdict = serve(model, work, u, t, entry["parcel"], tally["start"], merged)
        if verdict == OK and cautious:
            verdict = check_return(model, work, u, entry["home"])
        if verdict != OK:
            return verdict, member
        row = work.rows[flight["last_row"]]
        flight["closed"] = task["max_risk"] < math.inf and model.uavs[u]["full_battery"] < math.inf
        flight["round"] = max(flight["round"], task["round"])
        risk += row["risk"] + row["fuel_risk"]
        if row["risk"] + row["fuel_risk"] > most_risk:
            riskiest, most_risk = member, row["risk"] + row["fuel_risk"]
        if candidate["arrival"] > work.candidates[work.crew[latest]["uav"]]["arrival"]:
            latest = member
    verdict = check_time(model, t, tally["start"])
    if verdict == OK and risk > task["max_risk"] + at.SLACK:
        return at.OVER_RISK, riskiest
    return verdict, latest
