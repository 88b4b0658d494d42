"""What everyone knows of a mission from the start: its bases, UAVs and rules, on the flat map."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scenarios.goods import Catalogue, Goods
from scenarios.periodic import Region

Point = tuple[float, float, float]

GRAVITY = 9.81
AIR_DENSITY = 1.204


def between(start: Point, end: Point, share: float) -> Point:
    """The point that lies `share` of the way from `start` to `end`."""
    if share >= 1:
        return end
    return (
        start[0] + (end[0] - start[0]) * share,
        start[1] + (end[1] - start[1]) * share,
        start[2] + (end[2] - start[2]) * share,
    )


@dataclass(frozen=True)
class Base:
    id: str
    at: Point
    loading: float
    recharge: float
    pads: int | None


@dataclass(frozen=True)
class Uav:
    """One UAV. A limit that it lacks is infinite, and `range`, `endurance` and `battery` are less the reserve."""

    id: str
    base: str
    end: str
    role: str | None
    km_per_minute: float
    altitude: float
    payload: float
    volume: float
    range: float
    endurance: float
    battery: float
    full_endurance: float
    full_battery: float
    frame_mass: float
    power_factor: float
    lands_at_targets: bool
    sorties: float
    loads_full: bool
    stock: Goods | None
    detection_radius: float
    fixed_cost: float
    cost_per_km: float
    cost_per_kg_km: float
    value: float

    def wh_per_minute(self, cargo_mass: float) -> float:
        return self.power_factor * math.pow(self.frame_mass + cargo_mass, 1.5) / 60


def power_factor(rotors: int, disc_area: float, efficiency: float) -> float:
    """Watts for each kg^1.5: √(g³ / 2ρςn), after Dorling et al. (2017), over the efficiency."""
    return math.sqrt(GRAVITY**3 / (2 * AIR_DENSITY * disc_area * rotors)) / efficiency


@dataclass(frozen=True)
class Setting:
    bases: Mapping[str, Base]
    uavs: Mapping[str, Uav]
    regions: Mapping[str, Region]
    catalogue: Catalogue
    horizon: float
    windows: str
    weights: Mapping[str, float]
    overload_cost: tuple[float | None, float | None]
    threat_aversion: float
    delay: float
    objectives: tuple[str, ...]
    choose: str | Mapping[str, float]

    def room(self, uav: Uav) -> tuple[float, float]:
        """The most mass and volume that `uav` may hold. A soft limit holds nothing back."""
        soft_mass, soft_volume = (cost is not None for cost in self.overload_cost)
        return math.inf if soft_mass else uav.payload, math.inf if soft_volume else uav.volume
