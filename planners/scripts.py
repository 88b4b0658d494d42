"""A plan as the evaluator reads it: every step spelt out, in one order that all teams can keep."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from planners.arrays import Arrays, parcel
from planners.kernels import layout as at
from planners.kernels.layout import NONE, Records, Work
from planners.plan import InvalidPlan, Landing, Plan, Step, Stop
from planners.tasks import Task
from scenarios.goods import LOOSE, Goods, covers, describe, share_of, tidy, total, without
from scenarios.setting import CARRIER, Grouping, Point, Uav

_ROUNDING = 1e-6


@dataclass(slots=True)
class Line:
    """One step of one route."""

    uav: str
    position: int
    step: Step
    home: str = ""
    task: int = NONE
    share: float = 1.0
    load: tuple[Goods, Goods] | None = None  # the amount and the pickup, unless they are the task's own

    def refusal(self, cause: str, limit: str = "") -> InvalidPlan:
        place = self.step.base if isinstance(self.step, Landing) else self.step.target
        return InvalidPlan(f"{self.uav}, step {self.position + 1} ({place}): {cause}", self.uav, self.position, limit)


@dataclass(frozen=True)
class Script:
    lines: list[Line]
    entries: Records
    work: Work


def write_script(plan: Plan, arrays: Arrays, *, lenient: bool = False) -> Script:
    """A `lenient` reading drops the stops of a need that they cannot meet, where a strict one refuses the plan."""
    routes = [_lines(uav, plan, arrays) for uav in plan.routes]
    visits: dict[tuple[str, int], list[Line]] = {}
    for line in (line for route in routes for line in route):
        if isinstance(line.step, Stop):
            visits.setdefault(_need_of(line, line.step, arrays), []).append(line)
    crews = []
    for need, lines in visits.items():
        numbers = arrays.tasks_by_need[need]
        try:
            _share_out(lines, numbers, arrays)
        except InvalidPlan:
            if not lenient:
                raise
            routes = [[line for line in route if line not in lines] for route in routes]
        else:
            crews += [lines] if arrays.tasks[numbers[0]].need.site.team else []
    while True:
        try:
            return _script(list(_in_order(routes, crews)), arrays)
        except InvalidPlan as cycle:
            # UAVs whose orders date from different plans can hold their teams in different orders.
            broken = [crew for crew in crews if (crew[0].uav, crew[0].position) == (cycle.uav, cycle.step)]
            if not lenient:
                raise
            crews.remove(broken[0])
            routes = [[line for line in route if line not in broken[0]] for route in routes]


def _lines(uav: str, plan: Plan, arrays: Arrays) -> list[Line]:
    if uav not in arrays.uav_numbers:
        raise InvalidPlan(f"there is no UAV '{uav}' that can fly", uav)
    home = arrays.situation.uavs[arrays.uav_numbers[uav]].end
    lines = [Line(uav, position, step) for position, step in enumerate(plan.routes[uav])]
    for line in reversed(lines):
        if not isinstance(line.step, (Stop, Landing)):
            raise InvalidPlan(f"{uav}, step {line.position + 1}: {line.step!r} is no Stop or Landing", uav)
        if not math.isfinite(line.step.not_before) or (line.step.via and not all(map(_is_point, line.step.via))):
            raise line.refusal("times must be finite, and waypoints three finite numbers")
        if isinstance(line.step, Landing):
            if line.step.base not in arrays.base_numbers:
                raise line.refusal("there is no such base")
            home = line.step.base
        line.home = home
    return lines


def _is_point(point: Point) -> bool:
    return len(point) == 3 and all(map(math.isfinite, point))


def _need_of(line: Line, stop: Stop, arrays: Arrays) -> tuple[str, int]:
    key = (stop.target, stop.period or 0)
    if stop.period is None and key not in arrays.tasks_by_need:
        key = next((other for other in arrays.tasks_by_need if other[0] == stop.target), key)
    if key not in arrays.tasks_by_need:
        raise line.refusal("no open need of this target is known", "unknown")
    return key


def _share_out(lines: list[Line], numbers: list[int], arrays: Arrays) -> None:
    """Settle what each stop at one need hands over."""
    need, catalogue = arrays.tasks[numbers[0]].need, arrays.setting.catalogue
    site, first = need.site, lines[0].step
    is_whole = isinstance(first, Stop) and first.amount in (None, need.demand) and first.pickup in (None, need.pickup)
    if is_whole and len(lines) == 1 and not (site.team or site.split):
        lines[0].task = numbers[0]
        return
    if len(lines) > 1 and not (site.team or (site.split and (need.demand or need.pickup))):
        raise lines[1].refusal("this need is served twice")
    stops = [line.step for line in lines if isinstance(line.step, Stop)]
    if any(kind not in catalogue.units for stop in stops for kind in (stop.amount or {}) | (stop.pickup or {})):
        raise lines[0].refusal("it names goods that the scenario does not have")
    states = [arrays.situation.uavs[arrays.uav_numbers[line.uav]] for line in lines]
    # A team's goods come from those who can carry them; each load of a split need is a sortie's own matter.
    uavs = [(state.uav, bool(arrays.setting.groups) and state.uav.role != CARRIER) for state in states]
    stocks = [{} if is_escort or (uav.payload == 0 and not uav.stock) else uav.stock for uav, is_escort in uavs]
    amounts = _deal(need.demand, [stop.amount for stop in stops], stocks if site.team else [None] * len(stops))
    pickups = [None if stop.pickup is None else catalogue.loose(stop.pickup) for stop in stops]
    rooms: list[Goods | None] = [{} if escort or (site.team and uav.payload == 0) else None for uav, escort in uavs]
    pickups_dealt = _deal(need.pickup, pickups, rooms)
    for wanted, dealt in ((need.demand, total(amounts)), (need.pickup, total(pickups_dealt))):
        if not covers(wanted, dealt, _ROUNDING) or not (site.split or covers(dealt, wanted, _ROUNDING)):
            raise lines[-1].refusal(f"the stops handle {describe(dealt)}, but the need is {describe(wanted)}")
    if arrays.setting.groups:
        _check_group(lines, arrays.setting.groups, [state.uav for state in arrays.situation.uavs])
    elif site.team:
        _check_crew(lines, [state.uav.role for state in states], arrays.tasks[numbers[0]])
    free = list(numbers)
    for line, amount, pickup in zip(lines, amounts, pickups_dealt, strict=True):
        line.load = amount, pickup
        line.share = share_of(amount, pickup, site.demand, site.pickup) if site.split else 1 / len(lines)
        if line.share == 0:
            raise line.refusal("this stop hands nothing over")
        same = (n for n in free if arrays.tasks[n].amount == amount and arrays.tasks[n].pickup == pickup)
        line.task = next(same, numbers[0]) if site.split else numbers[0]
        free = [number for number in free if number != line.task]


def _deal(wanted: Goods, given: list[Goods | None], stocks: list[Goods | None]) -> list[Goods]:
    """Fill in the amounts left open: stocks give what they hold, and the others share the rest evenly."""
    dealt = [tidy(amount or {}) for amount in given]
    rest = without(wanted, total(dealt))
    waiting = sorted((i for i, amount in enumerate(given) if amount is None), key=lambda i: stocks[i] is None)
    for turn, index in enumerate(waiting):
        stock, ways = stocks[index], len(waiting) - turn
        for kind, amount in rest.items():
            even = amount / ways if kind in LOOSE else min(amount, float(math.ceil(amount / ways)))
            dealt[index][kind] = even if stock is None else min(amount, stock.get(kind, 0.0))
        dealt[index] = tidy(dealt[index])
        rest = without(rest, dealt[index])
    return dealt


def _check_crew(lines: list[Line], roles: list[str | None], task: Task) -> None:
    wanted = [part.role for part in task.need.site.team]
    for index, (line, role) in enumerate(zip(lines, roles, strict=True)):
        if role not in wanted:
            raise line.refusal(f"the team wants {' and '.join(wanted)}, and this UAV is neither")
        if any(other.uav == line.uav for other in lines[:index]):
            raise line.refusal("this UAV is in the team twice")
    if missing := [role for role in wanted if role not in roles]:
        raise lines[0].refusal(f"the team lacks a {missing[0]}")


def _check_group(lines: list[Line], groups: Grouping, uavs: list[Uav]) -> None:
    members = groups.among(uavs, groups.numbers[lines[0].uav])
    if sorted(line.uav for line in lines) != sorted(uav.id for uav in members):
        raise lines[0].refusal(f"its whole group must come, and no other UAV: {', '.join(uav.id for uav in members)}")
    if all(uav.role != CARRIER for uav in members):
        raise lines[0].refusal("the group has no carrier left")


def _in_order(routes: list[list[Line]], crews: list[list[Line]]) -> Iterator[list[Line]]:
    """Each step, or each team's steps together, after all that must come before."""
    if not crews:
        yield from ([line] for route in routes for line in route)
        return
    import networkx as nx

    groups = {(line.uav, line.position): [line] for route in routes for line in route}
    groups |= {(line.uav, line.position): crew for crew in crews for line in crew}
    graph = nx.DiGraph()
    for route in routes:
        heads = [groups[line.uav, line.position][0] for line in route]
        keys = [(head.uav, head.position) for head in heads]
        graph.add_nodes_from(keys)
        graph.add_edges_from(pairwise(keys))
    try:
        order = list(nx.topological_sort(graph))
    except nx.NetworkXUnfeasible as error:
        cycle = [groups[key][0] for key, _ in nx.find_cycle(graph) if any(groups[key] is crew for crew in crews)]
        names = ", ".join(line.step.target for line in cycle if isinstance(line.step, Stop))
        raise cycle[0].refusal(f"teams would wait for each other in a cycle ({names})") from error
    yield from (groups[key] for key in order)


def _script(groups: list[list[Line]], arrays: Arrays) -> Script:
    lines = [line for group in groups for line in group]
    vias: list[Point] = []
    parcels: list[list[float]] = []
    rows: list[tuple[Any, ...]] = []
    uavs, bases = arrays.uav_numbers, arrays.base_numbers
    for group in groups:
        for line in group:
            step, first_via = line.step, len(vias)
            meet = step.meet if isinstance(step, Stop) and step.meet is not None else math.inf
            vias += step.via
            parcels += [parcel(line.share, *line.load, arrays.setting.catalogue)] if line.load else ()
            # In the order of `layout.ENTRY`. Until there is room for them, parcels of their own count down from −2.
            numbers = (uavs[line.uav], line.task, bases[line.home], -len(parcels) - 1 if line.load else line.task)
            rows.append((step.not_before, meet, *numbers, first_via, len(vias), len(group), len(rows), False, False))
    entries = np.array(rows, at.ENTRY)
    if not (parcels or vias) and len(lines) <= 2 * arrays.room:
        return Script(lines, entries, arrays.work)
    work, is_own = arrays.new_work(parcels, vias, len(lines)), entries["parcel"] < NONE
    entries["parcel"][is_own] = len(work.parcels) - len(parcels) - 2 - entries["parcel"][is_own]
    return Script(lines, entries, work)
