"""Why the needs that are open at the end of a run were not served."""

import math
from collections.abc import Iterator
from dataclasses import replace

from msgspec import structs

from planners.objectives import Goal
from planners.problem import Problem
from planners.situation import Need, Situation, UavState
from scenarios.sites import Hazard
from sim.log.events import Unserved
from sim.world.targets import Target
from sim.world.world import World


def unserved_needs(world: World, *, replans: bool) -> Iterator[Unserved]:
    """The first reason that holds: of the need itself, of the fleet as it ended, then of the planning."""
    open_targets = [target for target in world.targets.values() if target.open_need]
    if not open_targets:
        return
    setting, now = world.setting, world.clock.now
    fresh = [UavState.at_start(uav, setting) for uav in setting.uavs.values()]
    surviving = [state for state in fresh if not world.pilots[state.id].is_lost]
    remaining = [state for state in surviving if world.pilots[state.id].body.sorties < state.uav.sorties]
    lasting = [threat.hazard for threat in world.mission.threats if threat.starts == 0 and threat.ends > now]
    own = _obstacles(world, open_targets, fresh, lasting)
    of_survivors = _obstacles(world, open_targets, surviving, list(world.hazards.values()), at_end=True)
    of_remaining = _obstacles(world, open_targets, remaining, list(world.hazards.values()), at_end=True)
    may_skip = Goal.of(setting).may_skip
    for target in open_targets:
        name = target.site.id
        reason: str | None
        if target.is_hidden:
            reason = "undetected"
        elif own[name]:
            reason = own[name]
        elif not replans and (world.mission.scenario.planner.is_fixed or target.site.appeared > 0):
            reason = "horizon" if name in _routed(world) and setting.horizon < math.inf else "not_planned"
            reason = "team_not_gathered" if target.was_waited_at else reason
        elif of_survivors[name]:
            reason = of_survivors[name]
        elif target.was_waited_at:
            reason = "team_not_gathered"
        elif may_skip:
            reason = "not_worthwhile"
        elif target.site.start_limits(setting.windows)[1] < math.inf:
            reason = "window_missed"
        elif of_remaining[name]:
            reason = "no_sortie_left"
        else:
            reason = "horizon" if setting.horizon < math.inf else "not_planned"
        yield Unserved(now, name, str(reason))


def _routed(world: World) -> set[str]:
    return {stop.target for stops in (world.mission.scenario.planner.routes or {}).values() for stop in stops}


def _obstacles(
    world: World, targets: list[Target], uavs: list[UavState], hazards: list[Hazard], *, at_end: bool = False
) -> dict[str, str | None]:
    """What keeps these UAVs, fresh at their bases, from each need.

    A moving target is taken where its present course began or, `at_end`, where it has got to; then deadlines are
    ignored, since all have passed.
    """
    needs, now = [], min(world.clock.now, world.setting.horizon)
    for target in targets:
        assert target.need is not None
        site = structs.replace(target.site, at=target.site.position(now) if at_end else target.site.at, since=0.0)
        needs.append(Need(site, *target.left(target.need), target.need.period))
    setting = replace(world.setting, horizon=math.inf, windows="no_wait") if at_end else world.setting
    problem = Problem(Situation(setting, 0.0, uavs, needs, hazards))
    found: dict[str, str | None] = {target.site.id: None for target in targets}
    for number, task in enumerate(problem.tasks):
        found[task.target] = found[task.target] or problem.obstacle(number)
    return found
