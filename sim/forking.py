"""Fly a logged mission again, unchanged up to a time and with changes from then on."""

import math
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec

from digital_twin.messages import Event
from digital_twin.minutes import Minutes
from planners import registry
from planners.interface import Planner
from scenarios import Fault, InputError, Scenario, load
from scenarios.documents import adopt
from scenarios.faults import Place
from scenarios.mission import Mission
from sim import api, run_folder, staffing
from sim.flying import Flight, Past, Progress
from sim.log.events import REGIME_KEYS, End, Era, Unserved
from sim.log.reader import Log

# For each list that a fork may add to, the key that says when an entry takes effect.
_TIMED = {"events": "time", "targets": "appears", "threats": "from"}
_LABELS = ("name", "description")
_REMEDY = "A fork may change `planner`, `twin`, `replan` and `objectives`, and what happens from its time on."


def fork(
    run: api.PathLike,
    at: float | str,
    *,
    planner: str | Planner | None = None,
    overrides: Mapping[str, Any] | None = None,
    events: Sequence[Mapping[str, Any]] = (),
    out: api.PathLike | None = None,
    overwrite: bool = False,
    report: bool = False,
    progress: Progress | None = None,
) -> api.Run:
    """`run` is a run's folder or its log, and `events` are added to its script. The rest is as in `sim.run`.

    Raises `InputError` for a change that would alter what happened before `at`.
    """
    parent = Log(run)
    time = api.minutes_of(at, parent.scenario)
    if out is not None and Path(out).resolve() == parent.path.parent.resolve():
        raise InputError(Fault(Place(str(out)), "this is the folder of the run itself", "Give the fork another."))
    flight = _flight(parent, time, planner, overrides or {}, events)
    try:
        return _with_parent(api.carry_out(flight, out, overwrite=overwrite, progress=progress), parent, report)
    except api.PlannerError as error:
        _with_parent(error.run, parent, report)
        raise
    except _Diverged:
        if out is not None:
            run_folder.claim(Path(out), overwrite=True)
        raise


class _Diverged(InputError):
    pass


def _with_parent(flown: api.Run, parent: Log, report: bool) -> api.Run:
    if flown.log:
        shutil.copyfile(parent.path, flown.log.with_name(run_folder.PARENT_NAME))
        if report:
            api.write_report(flown)
    return flown


def _flight(
    parent: Log,
    time: float,
    planner: str | Planner | None,
    overrides: Mapping[str, Any],
    events: Sequence[Mapping[str, Any]],
) -> Flight:
    header, ended = parent.header, max((event.t for _, event in parent.events()), default=0.0)
    if time > ended:
        raise InputError(Fault(Place("--at"), f"the run ended at minute {ended:g}", "Give an earlier time."))
    eras = [era for era in header.eras if era.until < time]
    then = next(
        (era for era in header.eras if era.until >= time), Era(time, header.planner, _regime_keys(header.scenario))
    )
    before = _under(header.scenario, then)
    if planner is None and registry.is_file(then.planner) and "planner.name" not in overrides:
        cause = f"the run was planned by {then.planner}, and a log cannot run code"
        raise InputError(Fault(Place(str(parent.path)), cause, "Name that file, or another planner, with --planner."))
    scenario = _changed(before, then, planner, overrides, events)
    name, after = api.planner_label(scenario), scenario.as_document()
    after["planner"] = after["planner"] | {"name": name} if "name" in after.get("planner", {}) else after.get("planner")
    if faults := list(_changes_to_the_past(before, after, time, scenario)):
        raise InputError(*faults)
    keys = _regime_keys(after)
    eras += [Era(time, then.planner, then.keys)] if keys != then.keys and time > 0 else []
    is_new = (name, keys.get("planner"), keys.get("objectives")) != (
        then.planner,
        then.keys.get("planner"),
        then.keys.get("objectives"),
    )
    missions = [Mission(load(_under(after, era))) for era in eras]
    is_timed = any(
        m.scenario.planner.seconds or m.scenario.replan.latency == "measured" for m in (*missions, parent.mission)
    )
    # A planner that repeats itself plans the past again, so that it comes to the fork in the state that it had.
    planned_from = time if is_new or is_timed or header.planned_from > time else header.planned_from
    is_same = keys == then.keys and all(before.get(key) == after.get(key) for key in _TIMED)
    if is_timed and is_same and len(eras) == len(header.eras):
        planned_from = math.nextafter(ended, math.inf)
    minutes = Minutes.of((event for _, event in parent.events()), planned_from)
    mission = Mission(scenario)
    chosen = staffing.make_planner(mission) if planner is None or isinstance(planner, str) else planner
    past = Past(list(zip(eras, missions, strict=True)), planned_from, minutes, _guard(parent, time))
    return Flight(mission, chosen, name, past)


def _regime_keys(document: Mapping[str, Any]) -> dict[str, Any]:
    return {key: document[key] for key in REGIME_KEYS if document.get(key)}


def _under(document: Mapping[str, Any], era: Era) -> dict[str, Any]:
    return {key: value for key, value in document.items() if key not in REGIME_KEYS} | era.keys


def _changed(
    before: dict[str, Any],
    then: Era,
    planner: str | Planner | None,
    overrides: Mapping[str, Any],
    events: Sequence[Mapping[str, Any]],
) -> Scenario:
    document = adopt(before, Place("the run's scenario"))
    document.put(
        "events", [*document.get("events", ()), *(adopt(event, Place("--event")) for event in events)], Place("--event")
    )
    if isinstance(planner, str) and api.label_of(planner) == then.planner and "planner" in document:
        # The same plug-in keeps its parameters.
        document["planner"]["name"] = planner
    return api.prepare(document, planner, None, overrides)


def _changes_to_the_past(
    before: dict[str, Any], after: dict[str, Any], time: float, scenario: Scenario
) -> Iterator[Fault]:
    for key in sorted((before.keys() | after.keys()) - {*REGIME_KEYS, *_LABELS}):
        old, new = before.get(key), after.get(key)
        if key in _TIMED:
            old, new = ([entry for entry in each or () if entry.get(_TIMED[key], 0) < time] for each in (old, new))
        if old != new:
            when = f" before minute {time:g}" if key in _TIMED else ""
            yield Fault(Place("--set or --event"), f"a change of `{key}`{when} would alter the past", _REMEDY)
    if time > 0 and scenario.planner.is_fixed and before.get("planner") != after.get("planner"):
        yield Fault(Place("--planner"), "fixed routes start at time 0, so they would alter the past", _REMEDY)


def _guard(parent: Log, time: float) -> Callable[[int, Event], None]:
    """Hold each event before the fork against the parent's."""
    logged = parent.events()

    def watch(line: int, event: Event) -> None:
        if event.t < time and not isinstance(event, Unserved | End):
            expected = next(logged, (line, None))[1]
            if msgspec.json.encode(event) != msgspec.json.encode(expected):
                cause = f"flown again, the mission differs from its log here, at minute {event.t:g}"
                remedy = f"Fork it with Skytwin {parent.header.skytwin} and the same planner, or run it again."
                raise _Diverged(Fault(Place(str(parent.path), line), cause, remedy))

    return watch
