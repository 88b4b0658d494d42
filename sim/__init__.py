"""The true world, its event log, and Skytwin's Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.api import PlannerError, Run, replay, run
    from sim.depots import depot_sites
    from sim.front import Front, plan

__all__ = ["Front", "PlannerError", "Run", "depot_sites", "plan", "replay", "run"]
_HOMES = {"Front": "front", "plan": "front", "depot_sites": "depots"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `skytwin --help` starts at once.
    if name in __all__:
        return getattr(import_module(f"sim.{_HOMES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'sim' has no attribute '{name}'")
