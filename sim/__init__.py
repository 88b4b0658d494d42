"""The true world, its event log, and Skytwin's Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.api import PlannerError, Run, replay, run
    from sim.depots import depot_sites
    from sim.forking import fork
    from sim.front import Front, plan
    from sim.studies.api import study

__all__ = ["Front", "PlannerError", "Run", "depot_sites", "fork", "plan", "replay", "run", "study"]
_HOMES = {"Front": "front", "plan": "front", "depot_sites": "depots", "fork": "forking", "study": "studies.api"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `skytwin --help` starts at once.
    if name in __all__:
        return getattr(import_module(f"sim.{_HOMES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'sim' has no attribute '{name}'")
