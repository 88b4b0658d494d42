"""Fly one mission: join the world, the twin and the log, and run the clock."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, BinaryIO

from digital_twin.mirror import Briefing
from digital_twin.twin import Staff, Twin
from planners.interface import Budget, Planner
from scenarios.chance import Source, stream
from scenarios.mission import Mission
from sim.log.events import FORMAT, End, Header
from sim.log.summary import Summariser
from sim.log.writer import LogWriter
from sim.world.clock import Clock
from sim.world.outcome import unserved_needs
from sim.world.world import World

# Called now and then with the mission's time, the needs served and the plans made.
Progress = Callable[[float, int, int], None]


@dataclass(frozen=True)
class Flown:
    summary: dict[str, Any]
    planning_seconds: list[float]
    planner_failure: Exception | None


def fly(mission: Mission, planner: Planner, name: str, log: BinaryIO | None, progress: Progress | None = None) -> Flown:
    scenario = mission.scenario
    document = scenario.as_document()
    if "name" in document.get("planner", {}):
        # A plug-in's path is this machine's own affair.
        document["planner"]["name"] = name
    header = Header(FORMAT, version("skytwin"), scenario.seed, name, document)
    summariser = Summariser(header, mission)
    writer = LogWriter(header, log, summariser.follow)
    clock, staff = Clock(), _staff(mission, planner)
    world = World(mission, clock, writer.record, lambda messages: twin.hear(messages))
    briefing = Briefing(mission.setting, tuple(mission.briefed_sites), tuple(mission.briefed_hazards))
    twin: Twin = Twin(briefing, scenario.twin, scenario.replan, staff, clock, writer.record, world.send)
    world.brief()
    world.start(twin.first_commands())
    clock.run_out(progress and (lambda now: progress(now, summariser.served, len(twin.planning_seconds))))
    for event in unserved_needs(world, replans=staff.later is not None):
        writer.record(event)
    writer.record(End(clock.now, writer.lines + 1))
    return Flown(summariser.summary(), twin.planning_seconds, twin.failure)


def _staff(mission: Mission, planner: Planner) -> Staff:
    scenario = mission.scenario
    later: Planner | None = None if scenario.planner.is_fixed or scenario.replan.mode == "none" else planner
    if later and scenario.replan.mode == "insert":
        from planners.algorithms.insertion import Insertion

        later = Insertion()
    budget = Budget(scenario.planner.evaluations, scenario.planner.seconds)
    return Staff(planner, later, budget, stream(scenario.seed, Source.PLANNER))
