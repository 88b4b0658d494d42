"""The targets that no UAV could serve, even with nothing else to do."""

from dataclasses import replace

from msgspec import structs

from planners.problem import Problem
from planners.situation import at_start
from scenarios.mission import Mission

# A problem with threats holds the way between each pair of its places.
_AT_A_TIME = 200


def obstacles(mission: Mission) -> dict[str, list[str]]:
    """Their ids, by reason. Each is taken as it appears, and only the zones that never lift count."""
    horizon = mission.setting.horizon
    lasting = [t.hazard for t in mission.threats if t.hazard.kind == "no_fly" and t.starts == 0 and t.ends >= horizon]
    sites = [structs.replace(t.site, since=0.0, region=None) for t in mission.targets if t.site.appeared <= horizon]
    setting, reasons = replace(mission.setting, paths=None), dict[str, str]()
    for first in range(0, len(sites), _AT_A_TIME):
        problem = Problem(at_start(setting, sites[first : first + _AT_A_TIME], lasting))
        for number, task in enumerate(problem.tasks):
            if reason := problem.obstacle(number):
                reasons.setdefault(task.target, reason)
    return {reason: [name for name in reasons if reasons[name] == reason] for reason in dict.fromkeys(reasons.values())}
