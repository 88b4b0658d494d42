"""A plan as the `routes` of the planner `fixed`, and back."""

from typing import Any

from planners.plan import Landing, Plan, Step, Stop
from scenarios.mission import Mission
from scenarios.schema.command import FixedStop
from scenarios.setting import Point
from scenarios.sites import Site


def given_plan(mission: Mission) -> Plan:
    routes = mission.scenario.planner.routes or {}
    return Plan({uav: [_step(stop, mission) for stop in stops] for uav, stops in routes.items()})


def _step(stop: FixedStop, mission: Mission) -> Step:
    via = tuple(mission.chart.point(position) for position in stop.via)
    if stop.target in mission.setting.bases:
        return Landing(stop.target, stop.not_before, via)
    return Stop(stop.target, stop.amount, stop.pickup, stop.period, stop.not_before, via, stop.meet)


def as_fixed(plan: Plan, mission: Mission) -> dict[str, Any]:
    """The value of a scenario's `planner` key."""
    sites = {target.site.id: target.site for target in mission.targets}
    routes = {uav: [_written(step, sites, mission) for step in steps] for uav, steps in plan.routes.items()}
    return {"name": "fixed", "routes": routes}


def _written(step: Step, sites: dict[str, Site], mission: Mission) -> str | dict[str, Any]:
    keys: dict[str, Any] = {
        "not_before": step.not_before or None,
        "via": [_place(p, mission) for p in step.via] or None,
    }
    if isinstance(step, Stop):
        site = sites[step.target]
        keys |= {"period": None if site.region is None else step.period, "meet": step.meet}
        keys |= (
            {"amount": step.amount, "pickup": step.pickup if site.pickup else None} if site.split or site.team else {}
        )
    name = step.target if isinstance(step, Stop) else step.base
    given = {key: value for key, value in keys.items() if value is not None}
    return {"target": name} | given if given else name


def _place(point: Point, mission: Mission) -> list[float] | dict[str, float]:
    if mission.chart.centre is None:
        return list(point if point[2] else point[:2])
    place = mission.chart.on_globe(point)
    return {"lat": place.lat, "lon": place.lon}
