"""The true world, its event log, and Skytwin's Python interface."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.api import PlannerError, Run, replay, run

__all__ = ["PlannerError", "Run", "replay", "run"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `skytwin --help` starts at once.
    if name in __all__:
        from sim import api

        return getattr(api, name)
    raise AttributeError(f"module 'sim' has no attribute '{name}'")
