"""Random instances for Deng et al.'s size codes: relays, carriers, targets, those found later, and changes."""

import copy

import numpy as np

STOCK = {"relay": ("radio", "beacon"), "carrier": ("water", "medicine")}
TEAM = [{"role": "relay", "work": 10}, {"role": "carrier", "work": 5, "after": 5}]


def environments(code):
    """The scenario at the start and after each change. The middle change finds all the new targets at once."""
    relays, carriers, count, late, changes = numbers = [int(number) for number in code.split("_")]
    rng = np.random.default_rng(numbers)

    def place(low, high):
        return [*rng.uniform(low, high, 2).tolist(), float(rng.uniform(0, 10))]

    def demand():
        return {item: int(rng.integers(0, 3)) for items in STOCK.values() for item in items}

    roles = ["relay"] * relays + ["carrier"] * carriers
    fleet = [
        {"id": f"u{n}", "base": f"b{n}", "role": role, "speed": int(rng.integers(300, 450)), "endurance": 360}
        | {"value": float(rng.uniform(0.5, 2)), "stock": {item: int(rng.integers(2, 6)) for item in STOCK[role]}}
        for n, role in enumerate(roles)
    ]
    targets = [
        {"id": f"t{n}", "at": place(200, 500), "reward": int(rng.integers(10, 100)), "demand": demand(), "team": TEAM}
        for n in range(count)
    ]
    scenario = {
        "items": {item: {"mass": 1} for items in STOCK.values() for item in items},
        "bases": [{"id": f"b{n}", "at": place(0, 150)} for n in range(len(roles))],
        "fleet": fleet,
        "targets": targets[: count - late],
        "twin": {"delay": 1},
        "objectives": ["scheduling_cost", "distance", "risk_cost", "mission_time"],
    }
    yield copy.deepcopy(scenario)
    for change in range(changes):
        target = scenario["targets"][rng.integers(len(scenario["targets"]))]
        if change == changes // 2:
            scenario["targets"] = targets
        elif change % 4 == 2:
            target["demand"] = demand()
        else:
            target["at"] = [*np.clip(target["at"][:2] + rng.uniform(-40, 40, 2), 200, 500).tolist(), target["at"][2]]
        yield copy.deepcopy(scenario)
