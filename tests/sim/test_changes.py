"""Changes that come at an awkward moment."""

import pytest

from tests.support.missions import events, mission, reasons, starts, target


def at(time, **keys):
    return {"time": time, "target": "a"} | keys


@pytest.mark.parametrize(("split", "loads"), [(False, [2]), (True, [2, 3])])
def test_demand_raised_during_service_counts_only_if_the_need_is_split(fly, split, loads):
    run = fly(mission(target("a", 10, demand=2, service=10, split=split), events=[at(15, set={"demand": 5})]))
    assert [handover["delivered"]["mass"] for handover in events(run, "handover")] == loads
    assert run.metrics["served"] == 1


def test_delay_ends_with_a_cancellation_that_waited_for_a_service_which_then_failed(fly):
    script = [at(12, cancel=True), {"time": 18, "uav": "u", "fail": True}]
    metrics = fly(mission(target("a", 10, service=10, priority="C"), events=script)).metrics
    assert (metrics["cancelled"], metrics["weighted_delay"]) == (1, 12)


def test_delay_on_the_rest_of_a_split_need_ends_with_its_cancellation(fly):
    need = target("a", 10, service=10, priority="C", demand=4, split=True)
    metrics = fly(mission(need, uav={"payload": 2}, events=[at(12, cancel=True)])).metrics
    assert (metrics["cancelled"], metrics["weighted_delay"]) == (1, 10 + 2 / 2)


@pytest.mark.parametrize("time", [11, 15])
def test_a_half_served_target_can_be_moved(fly, time):
    """The first load is handed over from 10 to 12, and the UAV is home at 22."""
    need = target("a", 10, demand=4, split=True, service=2)
    run = fly(mission(need, uav={"payload": 2}, events=[at(time, set={"at": [0, 5]})]))
    assert [visit["start"] for visit in run.summary["visits"]] == [10, 27]


@pytest.mark.parametrize(("y", "found"), [(0, [4]), (0.001, [])])
def test_with_no_detection_radius_a_uav_finds_only_what_it_flies_right_over(fly, y, found):
    run = fly(mission(target("a", 10), target("h", 4, y, hidden=True)))
    assert [detection["time"] for detection in run.summary["detections"]] == pytest.approx(found)
    assert reasons(run) == ({} if found else {"h": "undetected"})


def closed_base(until, *targets, **uav):
    """The zone comes at 12, when the UAV is 8 km from home."""
    zone = {"kind": "no_fly", "at": [0, 0], "radius": 1, "from": 12, "until": until}
    return mission(target("a", 10), *targets, uav=uav, threats=[zone])


def test_a_uav_waits_for_its_base_to_open_and_flies_on(fly):
    run = fly(closed_base(13, target("b", -5, appears=30)))
    assert (run.metrics["uavs_lost"], starts(run), run.metrics["last_landing"]) == (0, {"a": 10, "b": 35}, 40)
    assert fly(closed_base(13) | {"horizon": 11}).metrics["last_landing"] == 21


@pytest.mark.parametrize(("uav", "lands"), [({}, 12 + 60), ({"endurance": 25}, 17), ({"range": 20}, 12 + 60)])
def test_it_waits_an_hour_at_most_and_only_while_it_could_still_get_home(fly, uav, lands):
    metrics = fly(closed_base(500, **uav)).metrics
    assert (metrics["uavs_lost"], metrics["last_landing"]) == (1, pytest.approx(lands))
