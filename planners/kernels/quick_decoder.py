"""The decoder for plain problems: the same plan as `decoder.decode`, but only its values, and several times as fast.

A problem is plain if each task is one UAV's whole visit to a target at rest, no battery or full load counts, and no
objective asks for energy or risk. `fronts.is_plain` decides.
"""

import math

from planners.jit import inline, inner
from planners.kernels import layout as at
from planners.kernels.flight import (
    check_reach,
    check_time,
    close_sortie,
    do_work,
    draw_goods,
    fly,
    hand_over,
    place_of,
    price,
    span,
    take_off,
)
from planners.kernels.layout import NONE, OK, SLACK, Floats, Ints, Model, Record, Work
from planners.kernels.registers import assign, local
from planners.kernels.totals import reset, sum_up


@inner
def decode_quickly(model: Model, work: Work, order: Ints, leads: Ints, insist: bool, values: Floats) -> None:
    reset(model, work)
    gene, misfits = 0, 0
    while gene < len(order):
        u = leads[order[gene]]
        end = gene + 1
        while end < len(order) and leads[order[end]] == u:
            end += 1
        misfits += end - gene if u == NONE else _extend(model, work, u, order[gene:end], True)
        gene = end
    for gene in range(len(order) if insist and misfits else 0):
        if not work.placed[order[gene]]:
            _offer(model, work, order[gene : gene + 1])
    for u in range(len(model.uavs)):
        if work.flights[u]["base"] == NONE:
            _land(model, model.uavs[u], work.flights[u], work.rows[0])
    sum_up(model, work, values)


@inline
def _offer(model: Model, work: Work, task: Ints) -> None:
    best, soonest = NONE, math.inf
    for u in range(len(model.uavs)):
        flight = work.flights[u]
        may_fit = flight["clock"] < soonest and not _is_full(model, work, u, flight, task[0])
        if may_fit and _extend(model, work, u, task, False) == 0 and work.tally[0]["start"] < soonest:
            best, soonest = u, work.tally[0]["start"]
    if best != NONE:
        _extend(model, work, best, task, True)


@inline
def _is_full(model: Model, work: Work, u: int, flight: Record, t: int) -> bool:
    """A short cut to the commonest refusals."""
    is_last = flight["sorties_left"] < 1 and not (flight["sealed"] or model.rules[0]["soft_mass"])
    is_over = flight["start_mass"] + work.parcels[t, at.MASS] > model.uavs[u]["payload"] + SLACK
    return bool(model.verdicts[t, u] != OK or (is_last and is_over))


@inner
def _extend(model: Model, work: Work, u: int, tasks: Ints, keeps: bool) -> int:
    """Append `tasks` to the route of `u`, or only try the one. Gives the number that did not fit."""
    uav, flight, misfits = model.uavs[u], local(work.flights[u]), 0
    for index in range(len(tasks)):
        t, fits = tasks[index], False
        for reloads in range(0 if _is_full(model, work, u, flight, t) else 2):
            trial, row = local(flight), local(work.rows[0])
            if reloads and (
                flight["base"] == uav["end"] or flight["sorties_left"] < 1 or _land(model, uav, trial, row) != OK
            ):
                break
            fits = _visit(model, work, u, trial, row, t, keeps)
            if fits:
                assign(flight, trial)
                break
        misfits += not fits
        if fits and keeps:
            work.placed[t], work.served[t] = True, work.parcels[t, at.SHARE]
            work.tally[0]["served_weight"] += work.parcels[t, at.SHARE] * model.tasks[t]["weight"]
    if keeps:
        assign(work.flights[u], flight)
    return misfits


@inline
def _visit(model: Model, work: Work, u: int, flight: Record, row: Record, t: int, keeps: bool) -> bool:
    uav, task, is_fresh = model.uavs[u], model.tasks[t], flight["base"] != NONE
    km, exposed = span(model, uav, flight, task, task["node"])
    if is_fresh:
        if flight["sorties_left"] < 1:
            return False
        flight["clock"] = max(flight["clock"], task["opens"] - km / uav["speed"])
        take_off(uav, flight)
    row["began"] = flight["clock"]
    fly(uav, flight, row, place_of(task), task["node"], km, exposed)
    start = work.tally[0]["start"] = max(flight["clock"], task["opens"])
    do_work(uav, flight, row, start, task["service"])
    price(task, flight, start, work.parcels[t, at.SHARE])
    back = span(model, uav, flight, model.bases[uav["end"]], uav["end"])[0]
    verdict = hand_over(model.rules[0], uav, flight, row, work.parcels, t) or check_reach(uav, flight, back)
    if km == math.inf or verdict != OK or check_time(model, t, start) != OK:
        return False
    flight["first_row"] = 0
    return not flight["sealed"] or _has_goods(model, work, u, t, is_fresh, keeps)


@inner
def _has_goods(model: Model, work: Work, u: int, t: int, is_fresh: bool, keeps: bool) -> bool:
    cargo, spare = work.cargo, u + len(model.uavs)
    for kind in range(cargo.shape[1]):
        cargo[spare, kind] = model.stock[u, kind] if is_fresh else cargo[u, kind]
    found = draw_goods(cargo, spare, work.parcels, t, True)
    for kind in range(cargo.shape[1] if found and keeps else 0):
        cargo[u, kind] = cargo[spare, kind]
    return found


@inline
def _land(model: Model, uav: Record, flight: Record, row: Record) -> int:
    """As `flight.go_home`."""
    base, is_recalled = model.bases[uav["end"]], flight["base"] == NONE and flight["first_row"] == NONE
    if flight["base"] != NONE:
        take_off(uav, flight)
    km, exposed = span(model, uav, flight, base, uav["end"])
    verdict = check_reach(uav, flight, km)
    fly(uav, flight, row, place_of(base), uav["end"], km if km < math.inf else 0.0, exposed)
    close_sortie(model.rules[0], uav, flight, base, flight["start_mass"], 0.0, 0.0)
    flight["base"] = uav["end"]
    if is_recalled and verdict != OK:
        flight["sorties_left"] = 0.0
    return OK if is_recalled else verdict
