"""One run of a study, with all that it needs, since a worker may share no disk with the study."""

import io
import pickle
import sys
import tempfile
import time
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planners import registry
from planners.interface import Planner
from sim.studies.design import Outcome

if TYPE_CHECKING:
    from scenarios import Scenario

# Each with its name.
Files = tuple[tuple[str, bytes], ...]


@dataclass(frozen=True)
class Recipe:
    digest: str
    scenario: bytes  # pickled, with the files that it has read
    plugin: Files | None
    is_hindsight: bool
    skytwin: str


@dataclass(frozen=True)
class Job:
    recipe: Recipe
    seed: int
    keeps_log: bool
    seconds: float | None

    def failure(self, cause: str) -> "Result":
        return Outcome(self.recipe.digest, self.seed, failed=cause), None


# With its compressed log, if that is kept.
Result = tuple[Outcome, bytes | None]


def perform(job: Job) -> Result:
    """Whatever the run raises becomes its cause of failure."""
    started, log = time.perf_counter(), io.BytesIO() if job.keeps_log else None
    metrics: dict[str, Any] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            summary = _fly(job, log)
            failed = f"the planner failed: {summary['planner_failed']}" if "planner_failed" in summary else None
            metrics = {} if failed else summary["metrics"]
        except Exception as error:
            failed = f"{type(error).__name__}: {error}"
    said = list(dict.fromkeys(str(warning.message) for warning in caught))
    outcome = Outcome(job.recipe.digest, job.seed, time.perf_counter() - started, metrics, failed, said)
    return outcome, zlib.compress(log.getvalue(), 1) if log else None


def _fly(job: Job, log: io.BytesIO | None) -> dict[str, Any]:
    from scenarios import load
    from scenarios.mission import Mission
    from sim import api, staffing
    from sim.flying import Flight, skytwin_version
    from sim.studies.hindsight import fly_with_hindsight

    if job.recipe.skytwin != skytwin_version():
        raise RuntimeError(f"the worker has Skytwin {skytwin_version()}, and the study {job.recipe.skytwin}")
    scenario = load(_scenario(job.recipe), seed=job.seed)
    if job.recipe.is_hindsight:
        return fly_with_hindsight(scenario, log)
    mission, label = Mission(scenario), api.planner_label(scenario)
    if job.recipe.plugin is None:
        planner = staffing.make_planner(mission)
    else:
        planner = _plugin(job.recipe.plugin, label)(**scenario.planner.parameters)
    return Flight(staffing.divide_fleet(mission, planner), planner, label).fly(log).summary


@lru_cache(maxsize=8)
def _scenario(recipe: Recipe) -> "Scenario":
    scenario: Scenario = pickle.loads(recipe.scenario)
    return scenario


def _plugin(files: Files, label: str) -> Callable[..., Planner]:
    """The files run anew for each run, so that no run depends on which others its worker had."""
    paths = list(sys.path)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files:
            Path(folder, name).write_bytes(content)
        for name, _ in files[1:]:
            sys.modules.pop(Path(name).stem, None)
        try:
            return registry.find(str(Path(folder, label)))
        finally:
            sys.path[:] = paths
