"""Work a route's summaries out again: its times, loads and cost, without the evaluator's full accounts."""

import math

from planners.algorithms.alns.tours import Tours
from planners.jit import inline, inner
from planners.kernels.crews import position
from planners.kernels.flight import draw_goods, leg, place_of
from planners.kernels.layout import NONE, SLACK, Model, Record, Work
from planners.kernels.registers import natural
from planners.paths.ways import intercept
from scenarios.setting import Point

# Less than the evaluator's, so that no sum taken in another order can be refused there.
MARGIN = SLACK / 2


@inline
def time_cost(job: Record, start: float) -> float:
    early, late = max(0.0, job["early_before"] - start), max(0.0, start - job["late_after"])
    return float(job["slope"] * max(0.0, start - job["since"]) + job["early"] * early + job["late"] * late)


@inline
def churn_of(job: Record, u: int, after: int) -> float:
    """1 if a task of the plan being flown has another UAV, or follows another such task."""
    return 1.0 if job["was_uav"] != NONE and (job["was_uav"] != u or job["was_after"] != after) else 0.0


@inner
def summarise(model: Model, work: Work, tours: Tours, u: int) -> bool:
    """Gives whether the route keeps the limits that summaries know of."""
    route, first, index = tours.routes[u], model.flights[u], len(tours.jobs) + u
    start, is_sound = tours.stops[index], True
    route["cost"] = 0.0 if first["used"] or start["next"] == NONE else tours.crafts[u]["fixed"]
    route["km"], route["end"], route["landing"], route["size"], route["sorties"] = 0.0, 0.0, 0.0, 0, 0
    if first["base"] == NONE:
        is_sound = _fly_sortie(model, work, tours, u, index, index)
        if not is_sound and start["lands"]:
            # A UAV that is called home at once can do no better, but it cannot be counted on again.
            is_sound, route["sorties"] = start["next"] == NONE, 2**30
        index = start["tail"]
    while tours.stops[index]["next"] != NONE:
        head = tours.stops[index]["next"]
        route["sorties"] += 1
        is_sound &= _fly_sortie(model, work, tours, u, index, head) and route["sorties"] <= first["sorties_left"]
        index = tours.stops[head]["tail"]
    start["size"] = start["size"] if first["base"] == NONE else 0
    _look_back(tours, index)
    if tours.terms[0]["churn"] > 0:
        route["cost"] += churn_cost(tours, u)
    return is_sound


@inner
def churn_cost(tours: Tours, u: int) -> float:
    moved, after, t = 0.0, NONE, tours.stops[len(tours.jobs) + u]["next"]
    while t != NONE:
        moved += churn_of(tours.jobs[t], u, after)
        after, t = t if tours.jobs[t]["was_uav"] != NONE else after, tours.stops[t]["next"]
    return float(moved * tours.terms[0]["churn"])


@inline
def _hop(model: Model, tours: Tours, u: int, start: Point, node: int, end: Point, end_node: int) -> tuple[float, float]:
    """A leg's km, and what its exposure costs."""
    km, exposed = leg(model, model.uavs[u], start, node, end, end_node)
    return km, tours.terms[0]["per_exposure"] * (exposed[0] + exposed[1] + exposed[2])


@inline
def _fly_sortie(model: Model, work: Work, tours: Tours, u: int, before: int, head: int) -> bool:
    stops, jobs, u = tours.stops, tours.jobs, natural(u)
    craft, uav, first, route, terms = tours.crafts[u], model.uavs[u], model.flights[u], tours.routes[u], tours.terms[0]
    is_aloft, last, sortie, home = before == head, stops[natural(before)], stops[natural(head)], model.bases[uav["end"]]
    here, node = (place_of(last), last["node"]) if before >= len(jobs) else (place_of(home), uav["end"])
    clock = take_off = first["clock"] if is_aloft else last["ready"]
    km = cost = net_km = mass = volume = net_mass = net_volume = high_mass = high_volume = busy = waited = 0.0
    hold, size, need, is_sound, index = math.inf, 0, NONE, True, before
    while not (last["lands"] and (is_aloft or size > 0)):
        index = natural(last["next"])
        stop, job = stops[index], jobs[index]
        there, earliest = place_of(job), job["opens"]
        if job["node"] == NONE:
            leaves = clock if is_aloft or size > 0 else _leave_for(model, index, here, clock, craft["pace"])
            stop["meet"] = leaves + _chase(model, u, index, here, leaves)
            there, earliest = position(model, index, min(stop["meet"], 1e9)), max(earliest, stop["meet"])
            hold, take_off = 0.0, take_off if is_aloft or size > 0 else leaves
        hop, toll = _hop(model, tours, u, here, node, there, job["node"])
        arrives, merged = clock + hop * craft["pace"], job["need"] == need
        start = last["start"] if merged else max(arrives, earliest)
        if is_aloft or size > 0:
            last["km_out"], last["toll_out"], waited = hop, toll, waited + max(0.0, start - arrives)
        elif job["node"] != NONE:
            take_off += start - arrives
        else:
            waited += start - take_off - hop * craft["pace"]
        hold = min(hold, waited + max(0.0, job["free_until"] - start))
        clock, busy = (clock, busy) if merged else (start + job["service"], busy + job["service"])
        km, net_km, cost = km + hop, net_km + net_mass * hop, cost + toll + job["fee"] + time_cost(job, start)
        mass, net_mass = mass + job["mass"], net_mass + job["pickup_mass"] - job["mass"]
        volume, net_volume = volume + job["volume"], net_volume + job["pickup_volume"] - job["volume"]
        high_mass, high_volume, size = max(high_mass, net_mass), max(high_volume, net_volume), size + 1
        is_sound &= start <= job["closes"] + MARGIN and start < math.inf
        stop["x"], stop["y"], stop["z"] = there
        stop["arrives"], stop["start"], stop["leaves"], stop["merged"] = arrives, start, clock, merged
        stop["km_in"], stop["toll_in"], stop["km_before"], stop["head"] = hop, toll, km, head
        stop["net_mass"], stop["mass_before"] = net_mass, high_mass
        stop["net_volume"], stop["volume_before"] = net_volume, high_volume
        here, node, need, last = there, job["node"], job["need"], stop
    hop, toll = _hop(model, tours, u, here, node, place_of(home), uav["end"])
    is_sound, hop = is_sound and hop < math.inf, hop if hop < math.inf else 0.0
    km, net_km = km + hop, net_km + net_mass * hop
    route["end"], route["landing"] = clock if size else route["end"], clock + hop * craft["pace"]
    last["km_out"], last["toll_out"], last["ready"] = hop, toll, route["landing"] + craft["turnaround"]
    # Waiting in the air moves to the ground, as far as no stop is the worse for it.
    hold = min(hold, waited) if craft["holds"] and not is_aloft else 0.0
    sortie["take_off"], sortie["tail"], sortie["size"], sortie["km"] = take_off + hold, index, size, km
    sortie["sealed"] = is_aloft or uav["has_stock"]
    if sortie["sealed"]:
        mass, volume = (
            (first["start_mass"], first["start_volume"]) if is_aloft else (uav["stock_mass"], uav["stock_volume"])
        )
        is_sound &= _has_goods(model, work, tours, u, head)
    sortie["start_mass"], sortie["start_volume"] = mass, volume
    sortie["spare_km"] = craft["range"] - km - (first["flown"] if is_aloft else 0.0)
    spent = km * craft["pace"] + (busy if craft["hovers"] else 0.0) + (first["aloft"] if is_aloft else 0.0)
    sortie["spare_minutes"] = craft["endurance"] - spent
    cost += toll + craft["per_km"] * km + craft["per_kg_km"] * (mass * km + net_km)
    route["cost"] += cost + overload(terms, uav, mass + high_mass, volume + high_volume)
    route["km"], route["size"] = route["km"] + km, route["size"] + size
    spare_minutes = sortie["spare_minutes"] - (waited - hold if craft["hovers"] else 0.0)
    is_light = size == 0 or min(craft["payload"] - mass - high_mass, craft["volume"] - volume - high_volume) >= -MARGIN
    return bool(is_sound and is_light and min(sortie["spare_km"], spare_minutes) >= -MARGIN)


@inline
def overload(terms: Record, uav: Record, mass: float, volume: float) -> float:
    excess_mass, excess_volume = max(0.0, mass - uav["payload"]), max(0.0, volume - uav["volume"])
    return float(terms["mass_cost"] * excess_mass + terms["volume_cost"] * excess_volume)


@inner
def _leave_for(model: Model, t: int, here: Point, clock: float, pace: float) -> float:
    """The take-off that meets a moving target as its window opens."""
    opens = model.tasks[t]["opens"]
    x, y, z = position(model, t, opens)
    return float(max(clock, opens - math.sqrt((x - here[0]) ** 2 + (y - here[1]) ** 2 + (z - here[2]) ** 2) * pace))


@inner
def _chase(model: Model, u: int, t: int, here: Point, clock: float) -> float:
    task = model.tasks[t]
    drift = (task["vx"], task["vy"], task["vz"])
    return intercept(model.sky, here, model.uavs[u]["speed"], position(model, t, clock), drift)


@inner
def _has_goods(model: Model, work: Work, tours: Tours, u: int, head: int) -> bool:
    is_aloft, index, found = head >= len(tours.jobs), head, True
    for kind in range(tours.goods.shape[1]):
        tours.goods[head, kind] = model.aboard[u, kind] if is_aloft else model.stock[u, kind]
    while True:
        found = found and (index >= len(tours.jobs) or draw_goods(tours.goods, head, work.parcels, index, True))
        if tours.stops[index]["lands"]:
            return found
        index = tours.stops[index]["next"]


@inline
def _look_back(tours: Tours, index: int) -> None:
    """From the last stop to the first: what a later arrival, or more load, would do to all that follows."""
    stops, jobs, is_timed = tours.stops, tours.jobs, tours.terms[0]["is_timed"]
    room, slope, linear, absorb, high_mass, high_volume = math.inf, 0.0, math.inf, 0.0, 0.0, 0.0
    while True:
        stop = stops[natural(index)]
        high_mass = stop["net_mass"] if stop["lands"] else max(high_mass, stop["net_mass"])
        high_volume = stop["net_volume"] if stop["lands"] else max(high_volume, stop["net_volume"])
        stop["mass_after"], stop["volume_after"] = high_mass, high_volume
        if index >= len(jobs):
            return
        if is_timed:
            job, start = jobs[natural(index)], stop["start"]
            wait = max(0.0, start - stop["arrives"])
            room, absorb = wait + min(room, job["closes"] - start), absorb + wait
            slope, linear = _bend(slope, linear, job["slope"], job["since"] - start)
            slope, linear = _bend(slope, linear, job["late"], job["late_after"] - start)
            slope, linear = _bend(slope - job["early"], linear, job["early"], job["early_before"] - start)
            if wait > MARGIN and (slope != 0 or linear < math.inf):
                slope, linear = 0.0, wait
            stop["room"], stop["slope"], stop["linear"], stop["absorb"] = room, slope, linear, absorb
        index = stop["previous"]


@inline
def _bend(slope: float, linear: float, rate: float, ahead: float) -> tuple[float, float]:
    """Add a cost that grows at `rate` from so many minutes `ahead` on."""
    return (slope + rate, linear) if ahead <= 0 or rate == 0 else (slope, min(linear, ahead))
