"""From a scenario to what a planner is given at time 0."""

import scenarios
from planners.problem import Problem
from planners.situation import at_start
from scenarios.mission import Mission


def problem_of(scenario, **options):
    mission = Mission(scenarios.load(scenario, **options))
    return Problem(at_start(mission.setting, mission.briefed_sites, mission.briefed_hazards))
