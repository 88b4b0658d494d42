"""A UAV waits on the ground for a moving target, as it does for one at rest."""

import pytest

from tests.support.missions import PLANNERS, mission, starts, target

TEAM = [{"role": "fast"}, {"role": "slow"}]
FAST, SLOW = {"id": "f", "role": "fast", "speed": 60}, {"id": "s", "role": "slow", "speed": 30}


def assert_as_predicted(run):
    predicted = run.summary["predicted"]
    assert {name: run.metrics[name] for name in predicted} == pytest.approx(predicted, abs=1e-6)


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize(("speed", "km"), [(0.01, 10.005), (6, 13), (-6, 7)])
def test_it_meets_the_target_as_the_window_opens(fly, planner, speed, km):
    boat = target("a", 10, velocity=[speed, 0], window=[30, 60])
    run = fly(mission(boat, uav={"endurance": 30}), planner=planner)
    assert (starts(run), run.metrics["distance"]) == ({"a": pytest.approx(30)}, pytest.approx(2 * km))
    assert_as_predicted(run)


def test_it_stops_the_target_early_if_that_would_drift_out_of_range(fly):
    run = fly(mission(target("a", 9, velocity=[6, 0], window=[100, 200]), uav={"range": 21}))
    assert (starts(run), run.metrics["distance"]) == ({"a": 100}, pytest.approx(20))


def test_it_finds_a_time_between_too_long_a_wait_and_too_long_a_way(fly):
    """Met at minute m, the target is 9 + m/10 km out. The range needs m ≤ 60, and the endurance m ≥ 47.5."""
    run = fly(mission(target("a", 9, velocity=[6, 0], window=[100, 200]), uav={"range": 30, "endurance": 80}))
    assert starts(run) == {"a": 100}
    assert 27.5 <= run.metrics["distance"] <= 30
    assert_as_predicted(run)


def test_a_team_meets_the_target_as_the_window_opens(fly):
    boat = target("a", 10, velocity=[6, 0], window=[50, 60], team=TEAM)
    run = fly(mission(boat, fleet=[FAST | {"endurance": 31}, SLOW | {"endurance": 61}]))
    assert (starts(run), run.metrics["distance"]) == ({"a": pytest.approx(50)}, pytest.approx(4 * 15))
    assert_as_predicted(run)


@pytest.mark.parametrize(("endurance", "start"), [(30, 20), (25, 22.5)])
def test_a_fast_member_stops_the_target_for_a_slow_one_only_if_it_can_wait(fly, endurance, start):
    """Stopped at 10 km at minute 10, it is reached by the slow one at 20. Left to drift, it is caught at 9/0.4."""
    run = fly(mission(target("a", 9, velocity=[6, 0], team=TEAM), fleet=[FAST | {"endurance": endurance}, SLOW]))
    assert starts(run) == {"a": pytest.approx(start)}
    assert_as_predicted(run)
