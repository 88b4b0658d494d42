"""Put the queued tasks back, each where it costs least, but for a few places that a blink passes over."""

import math
from typing import NamedTuple

from planners.algorithms.alns.pricing import ALONE, JOIN, Market, price, scan
from planners.algorithms.alns.ruin import Rubble, book, find_neighbours
from planners.algorithms.alns.summaries import MARGIN
from planners.algorithms.alns.tours import Tours, link, touch, unlink
from planners.algorithms.alns.truth import settle, total
from planners.jit import inline, inner
from planners.kernels.chance import below, shuffle
from planners.kernels.layout import NONE, OK, Floats, Ints, Model, Record, Work
from planners.kernels.registers import natural

# In a larger plan, only the routes of a task's neighbours are searched, until they hold so many stops.
MOST_SCANNED = 200


class Builder(NamedTuple):
    market: Market
    keys: Floats  # orders in which to insert: a row of sort keys for each, or of zeros for a random order
    scanned: Ints  # by UAV, then by kind of idle UAV: the last turn in which it was scanned
    turn: Ints


@inner
def recreate(model: Model, work: Work, tours: Tours, rubble: Rubble, builder: Builder, allowance: float) -> None:
    """A task that may be skipped goes in if it loses less than the `allowance`, which later ones may make up for."""
    queue, keys = rubble.tasks[: rubble.count[0]], builder.keys[below(rubble.dice, len(builder.keys))]
    shuffle(rubble.dice, queue)
    for index in range(1, len(queue)):
        t, place = queue[index], index
        while place > 0 and keys[t] < keys[queue[place - 1]]:
            queue[place], place = queue[place - 1], place - 1
        queue[place] = t
    total(tours)
    for index in range(len(queue)):
        insert(model, work, tours, rubble, builder, queue[index], allowance)


@inner
def insert(model: Model, work: Work, tours: Tours, rubble: Rubble, builder: Builder, t: int, allowance: float) -> None:
    terms, job, offers = tours.terms[0], tours.jobs[t], builder.market.offers
    gain = math.inf if terms["serves_first"] else job["forfeit"] - job["fee"] + allowance
    # A good price to beat spares most pricing. If a blink passes over that very place, all are priced after all.
    usual = math.inf if terms["is_walked"] else gain
    limit = min(usual, _price_beside_neighbour(model, tours, rubble, t)) if len(offers) == 1 else usual
    while True:
        for index in range(len(offers)):
            offers[index]["price"], offers[index]["after"] = limit, NONE
        _collect_offers(model, work, tours, rubble, builder, t)
        if offers[0]["after"] != NONE or limit == usual:
            break
        limit = usual
    if terms["is_walked"]:
        _walk_offers(model, work, tours, builder.market, t, gain + job["fee"])
    for index in range(len(offers)):
        if offers[index]["after"] != NONE and take(model, work, tours, t, offers[index]):
            route = tours.routes[tours.stops[t]["uav"]]
            terms["peak_end"] = max(terms["peak_end"], route["end"])
            terms["peak_landing"] = max(terms["peak_landing"], route["landing"])
            book(tours, t, -1.0)
            return


@inline
def _price_beside_neighbour(model: Model, tours: Tours, rubble: Rubble, t: int) -> float:
    find_neighbours(tours, rubble, t)
    for index in range(1, min(rubble.neighbours.shape[1], 12)):
        other = natural(rubble.neighbours[natural(t), index])
        u = tours.stops[other]["uav"]
        if u != NONE and tours.routes[natural(u)]["room"] >= tours.jobs[natural(t)]["mass"]:
            cost = price(model, tours, t, other, JOIN)
            return cost + 1e-9 * abs(cost) + 1e-12
    return math.inf


@inline
def _collect_offers(model: Model, work: Work, tours: Tours, rubble: Rubble, builder: Builder, t: int) -> None:
    builder.turn[0] += 1
    t, routes, scanned, turn, iteration = (
        natural(t),
        tours.routes,
        builder.scanned,
        builder.turn[0],
        tours.terms[0]["iteration"],
    )
    uavs, mass, verdicts, seen = len(tours.crafts), tours.jobs[t]["mass"] - MARGIN, model.verdicts[t], 0
    is_large = len(rubble.servable) > MOST_SCANNED
    if is_large:
        find_neighbours(tours, rubble, t)
        for index in range(rubble.neighbours.shape[1]):
            u = tours.stops[natural(rubble.neighbours[t, index])]["uav"]
            if u != NONE and scanned[u] != turn and routes[u]["room"] >= mass and verdicts[u] == OK:
                scanned[u], seen = turn, seen + routes[u]["size"]
                scan(model, work, tours, builder.market, t, u)
                if seen > MOST_SCANNED and index > 8:
                    break
    chosen = below(rubble.dice, uavs)
    while True:
        for u in range(uavs):
            route = routes[u]
            if route["room"] >= mass and (
                not is_large or route["size"] == 0 or route["touched"] == iteration or u == chosen
            ):
                # Of idle UAVs that are alike, one stands for all.
                slot = natural(uavs + tours.crafts[u]["kind"]) if route["size"] == 0 else u
                if scanned[slot] != turn and verdicts[u] == OK:
                    scanned[slot] = turn
                    scan(model, work, tours, builder.market, t, u)
        best = builder.market.offers[0]
        if not is_large or (best["after"] != NONE and (best["way"] != ALONE or tours.terms[0]["prices_time"])):
            return
        is_large = False


@inner
def take(model: Model, work: Work, tours: Tours, t: int, offer: Record) -> bool:
    before = tours.stops[offer["after"]]
    u, joins = before["uav"], offer["way"] == JOIN
    touch(tours, u)
    link(tours.stops, t, offer["after"], not joins, before["lands"] if joins else offer["way"] == ALONE)
    if settle(model, work, tours, u):
        return True
    unlink(tours.stops, t)
    settle(model, work, tours, u)
    return False


@inner
def _walk_offers(model: Model, work: Work, tours: Tours, market: Market, t: int, limit: float) -> None:
    """Where prices are only estimates, try each offer, and keep the one that truly costs least, if below the limit."""
    cost, guide, _ = total(tours)
    least, after, way = cost + guide + limit, NONE, JOIN
    for index in range(len(market.offers)):
        offer = market.offers[index]
        if offer["after"] != NONE and take(model, work, tours, t, offer):
            cost, guide, _ = total(tours)
            if cost + guide < least:
                least, after, way = cost + guide, offer["after"], offer["way"]
            u = tours.stops[t]["uav"]
            unlink(tours.stops, t)
            settle(model, work, tours, u)
        offer["after"] = NONE
    market.offers[0]["after"], market.offers[0]["way"] = after, way
    total(tours)
