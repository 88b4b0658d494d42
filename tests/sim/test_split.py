"""Needs that are served in several loads."""

import pytest

from tests.support.missions import PLANNERS, mission, reasons, target

MIXED = [{"id": "big", "speed": 60, "payload": 20}, {"id": "small", "count": 5, "speed": 60, "payload": 2}]


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("demands", [[30], [20, 10]])
def test_small_uavs_bring_what_a_large_one_has_no_time_for(fly, planner, demands):
    targets = [target(f"t{n}", 10, n, demand=demand, split=True) for n, demand in enumerate(demands)]
    run = fly(mission(*targets, fleet=MIXED, horizon=25), planner=planner)
    assert (reasons(run), run.metrics["sorties"]) == ({}, 6)


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize(
    ("limit", "demand"), [("payload", 2), ("payload", {"kit": 2}), ("volume", {"mass": 0.1, "volume": 2})]
)
def test_loads_are_cut_to_fill_the_few_sorties_that_there_are(fly, planner, limit, demand):
    targets = [target(name, 10, y, demand=demand, split=True) for y, name in enumerate("abc")]
    run = fly(mission(*targets, uav={limit: 3, "sorties": 2}, items={"kit": {"mass": 1}}), planner=planner)
    assert (run.metrics["served"], reasons(run)) == (3, {})
