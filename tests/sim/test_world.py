"""Small missions whose outcome is worked out by hand in the test."""

import math

import pytest

from scenarios import InputError
from tests.support.missions import POWER, events, fixed, mission, reasons, starts, target

REGION = {"id": "r", "rate": 1, "consumption": 2, "threshold": 2, "period": "2 h", "reward": {"A": 200, "B": 100}}


@pytest.mark.parametrize(("rule", "start", "cost"), [("wait", 30, 0), ("no_wait", 10, 40), ("hard", 30, 0)])
def test_an_early_uav_under_each_window_rule(fly, rule, start, cost):
    run = fly(mission(target("a", 10, window=[30, 40], early_cost=2), windows=rule, planner=fixed(u=["a"])))
    assert (starts(run)["a"], run.metrics["earliness_tardiness"], run.metrics["weighted_delay"]) == (start, cost, 0)


def test_a_late_uav_pays_or_under_hard_windows_stays_home(fly):
    late = mission(target("a", 10, window=[0, 6], late_cost=2))
    assert fly(late).metrics["earliness_tardiness"] == 8
    hard = fly(late | {"windows": "hard"})
    assert (reasons(hard), hard.metrics["distance"], hard.metrics["weighted_delay"]) == (
        {"a": "window_missed"},
        0,
        3 * 1440,
    )


def test_service_may_start_at_the_horizon_but_not_after(fly):
    run = fly(mission(target("a", 10, service=5), target("b", 11), horizon=10))
    assert (starts(run), reasons(run), run.metrics["last_landing"]) == ({"a": 10}, {"b": "horizon"}, 25)
    assert run.metrics["weighted_delay"] == 3 * 10 + 3 * 10


def test_a_fixed_route_stops_at_the_horizon(fly):
    run = fly(mission(target("a", 10), target("b", 20), horizon=15, planner=fixed(u=["a", "b"])))
    assert (reasons(run), run.metrics["distance"]) == ({"b": "horizon"}, 20)


def test_fixed_stops_take_waypoints_holds_and_amounts(fly):
    first = {"target": "a", "amount": 3, "not_before": 5, "via": [[3, 4]]}
    run = fly(mission(target("a", 6, demand=4, split=True), base={"loading": 2}, planner=fixed(u=[first, "home", "a"])))
    assert [visit["start"] for visit in run.summary["visits"]] == [15, 29]
    assert run.metrics["weighted_delay"] == 3 * (0.75 * 15 + 0.25 * 29)


def test_a_fixed_route_that_breaks_a_limit_is_bad_input(fly):
    with pytest.raises(InputError, match=r"u, step 1 \(a\): the payload is exceeded"):
        fly(mission(target("a", 1, demand=3), uav={"payload": 2}, planner=fixed(u=["a"])))


def test_sorties_end_at_the_recovery_base(fly):
    bases = [{"id": "home", "at": [0, 0]}, {"id": "far", "at": [20, 0], "recharge": 7}]
    run = fly(
        mission(target("a", 5, demand=1), target("b", 25, demand=1), uav={"end": "far", "payload": 1}, bases=bases)
    )
    assert (starts(run), run.metrics["distance"]) == ({"a": 5, "b": 32}, 30)


@pytest.mark.parametrize(("lands", "served"), [(True, 1), (False, 0)])
def test_only_a_uav_that_hovers_spends_endurance_on_service(fly, lands, served):
    assert (
        fly(mission(target("a", 10, service=30), uav={"endurance": 20, "lands_at_targets": lands})).metrics["served"]
        == served
    )


def test_volume_limits_a_load_as_mass_does(fly):
    targets = target("a", 5, demand={"mass": 1, "volume": 6}), target("b", 6, pickup={"volume": 11})
    assert reasons(fly(mission(*targets, uav={"payload": 9, "volume": 10}))) == {"b": "too_heavy"}


@pytest.mark.parametrize(("load", "start"), [("planned", 32), ("full", 12)])
def test_a_full_load_serves_a_need_that_appears_on_the_way(fly, load, start):
    run = fly(
        mission(target("a", 10, demand=2), target("b", 12, demand=2, appears=9), uav={"payload": 4, "load": load})
    )
    assert starts(run)["b"] == start


def test_goods_for_a_cancelled_target_serve_another(fly):
    targets = target("a", 10, demand={"kit": 1}), target("b", 5, 12, demand={"kit": 1}, appears=5)
    run = fly(mission(*targets, items={"kit": {"mass": 1}}, events=[{"time": 5, "target": "a", "cancel": True}]))
    assert (starts(run), run.metrics["weighted_delay"], run.metrics["cancelled"]) == ({"b": 17}, 3 * 5 + 3 * 12, 1)


def test_service_under_way_is_finished_first(fly):
    targets = target("a", 10, service=10), target("b", 10, 1, priority="A", appears=12)
    run = fly(mission(*targets, events=[{"time": 11, "target": "a", "cancel": True}]))
    assert (starts(run), run.metrics["served"], run.metrics["cancelled"]) == ({"a": 10, "b": 21}, 2, 0)


def test_a_change_comes_before_an_arrival_at_the_same_instant(fly):
    run = fly(mission(target("a", 10), events=[{"time": 10, "target": "a", "cancel": True}], twin={"delay": 5}))
    assert (run.metrics["served"], [skip["reason"] for skip in events(run, "skipped")]) == (0, ["closed"])


def test_a_uav_too_heavy_to_get_home_sheds_what_it_could_not_deliver(fly):
    # Out with 3 kg takes 28.76 Wh, and back empty 5.54 Wh.
    scenario = mission(target("a", 10, demand=3), uav={"power": POWER, "battery": 35}, twin={"delay": 30})
    run = fly(scenario | {"events": [{"time": 1, "target": "a", "cancel": True}]})
    assert [shed["goods"] for shed in events(run, "shed")] == [{"mass": 3}]
    assert (run.metrics["energy"], run.metrics["uavs_lost"]) == (pytest.approx((172.55 + 33.21) / 6, rel=1e-4), 0)


def test_energy_balance_and_overload(fly):
    targets = target("a", 30, demand=3), target("b", 0, 15)
    uav = {"count": 2, "power": POWER, "battery": 500, "payload": 2}
    plan = {"name": "fixed", "routes": {"u-1": ["a"], "u-2": ["b"]}}
    metrics = fly(mission(*targets, uav=uav, planner=plan, soft_limits={"payload": 7})).metrics
    assert (metrics["energy_balance"], metrics["penalty"]) == pytest.approx((172.55 / 4, 7), rel=1e-4)


def test_a_periodic_target_is_served_once_a_period(fly):
    """It is B until minute 60, then turns A every two hours."""
    run = fly(
        mission(target("a", 12, region="r"), regions=[REGION], horizon=200, objectives=["profit"], planner="ipga-g")
    )
    assert [visit["start"] for visit in run.summary["visits"]] == [12, 60, 180]
    assert (run.metrics["profit"], run.metrics["sorties"]) == (pytest.approx(100 * (1 - 24 / 120) + 400), 3)


def test_a_periodic_need_that_waits_turns_a_and_stays_one_need(fly):
    run = fly(mission(target("a", 90, region="r"), regions=[REGION], horizon=100))
    assert (run.metrics["served"], run.metrics["unserved"], run.metrics["weighted_delay"]) == (1, 0, 3 * 60 + 9 * 30)


def test_a_fixed_route_returns_to_a_periodic_target(fly):
    run = fly(mission(target("a", 12, region="r"), regions=[REGION], horizon=200, planner=fixed(u=["a", "home", "a"])))
    assert [(visit["arrive"], visit["start"]) for visit in run.summary["visits"]] == [(12, 12), (36, 60)]


def test_a_split_need_is_met_when_its_demand_falls_to_what_it_has(fly):
    falls = [{"time": 15, "target": "a", "set": {"demand": 2}}]
    run = fly(mission(target("a", 10, demand=4, split=True), uav={"payload": 2}, events=falls))
    assert (run.metrics["served"], run.metrics["distance"], run.metrics["weighted_delay"]) == (1, 20, 3 * (10 + 5 / 2))


def test_a_window_that_moves_releases_a_waiting_uav(fly):
    sooner = [{"time": 20, "target": "a", "set": {"window": [25, 30]}}]
    assert starts(fly(mission(target("a", 10, window=[60, 70]), events=sooner, planner=fixed(u=["a"])))) == {"a": 25}


def test_flight_in_three_dimensions(fly):
    assert starts(fly(mission({"id": "a", "at": [3, 4, 12]}))) == {"a": 13}


def test_the_reason_when_sorties_run_out(fly):
    run = fly(
        mission(target("a", 1, demand=1, priority="A"), target("b", 2, demand=1), uav={"payload": 1, "sorties": 1})
    )
    assert reasons(run) == {"b": "no_sortie_left"}


def test_sampled_failures_are_exponential_and_the_same_under_any_planner(fly):
    scenario = mission(target("a", 1, appears=1000), uav={"count": 300}, failures={"mean_time_between": 1000})

    def failures(planner):
        run = fly(scenario | {"replan": {"mode": "none"}}, planner=planner)
        return [(status["uav"], status["t"]) for status in events(run, "status") if status["phase"] == "failed"]

    assert len(failures("greedy")) / 300 == pytest.approx(1 - 1 / math.e, abs=0.09)
    assert failures("greedy") == failures("ipga")


def test_a_failure_in_mid_service_loses_the_cargo_and_leaves_the_need_open(fly):
    fleet = [{"id": "u", "speed": 60}, {"id": "slow", "speed": 30}]
    run = fly(
        mission(target("a", 10, demand=2, service=5), fleet=fleet, events=[{"time": 12, "uav": "u", "fail": True}])
    )
    assert (starts(run), run.metrics["weighted_delay"], run.metrics["uavs_lost"]) == ({"a": 32}, 96, 1)
