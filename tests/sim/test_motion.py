"""Moving and hidden targets, and zones that change."""

import math
import random

import numpy as np
import pytest

from tests.support.missions import events, fixed, mission, reasons, starts, target

STEP = 0.001


@pytest.mark.parametrize("seed", range(12))
def test_detection_and_interception_agree_with_small_time_steps(fly, seed):
    rng = random.Random(seed)
    places, drifts = (np.array([[rng.uniform(-k, k) for _ in range(2)] for _ in range(9)]) for k in (12, 0.5))
    places[0] *= 20 / np.linalg.norm(places[0])
    names = ["sought", *(f"h{n}" for n in range(1, 9))]
    targets = [
        {"id": name, "at": place.tolist(), "velocity": (60 * drift).tolist(), "hidden": name != "sought"}
        for name, place, drift in zip(names, places, drifts, strict=True)
    ]
    run = fly(mission(*targets, uav={"detection_radius": 5}, planner=fixed(u=["sought"])))

    times = np.arange(0, 140, STEP)
    tracks = places[:, None] + drifts[:, None] * times[:, None]
    met = np.argmax(np.linalg.norm(tracks[0], axis=1) <= times)
    flight = tracks[0, met] * (1 - abs(np.arange(2 * met + 1) / met - 1))[:, None]
    seen = np.linalg.norm(tracks[:, : len(flight)] - flight, axis=2) <= 5
    found = {name: times[row.argmax()] for name, row in zip(names[1:], seen[1:], strict=True) if row.any()}
    assert starts(run)["sought"] == pytest.approx(times[met], abs=STEP)
    assert {d["target"]: d["time"] for d in run.summary["detections"]} == pytest.approx(found, abs=10 * STEP)


def test_a_uav_on_the_ground_sees_nothing(fly):
    run = fly(mission(target("h", 1, hidden=True), target("a", 9, appears=7), uav={"detection_radius": 2}))
    assert run.summary["detections"] == [{"target": "h", "uav": "u", "time": 7}]


def test_a_track_is_followed_and_each_turn_is_news(fly):
    track = [{"time": 0, "at": [20, 0]}, {"time": 10, "at": [15, 0]}, {"time": 12, "at": [14.5, 0]}]
    run = fly(mission({"id": "a", "track": track}))
    assert (starts(run), [plan["t"] for plan in events(run, "plan")]) == ({"a": 14.5}, [0, 10, 12])


@pytest.mark.parametrize(("radius", "start"), [(0, 13), (5, 11)])
def test_a_uav_closes_on_a_target_that_is_not_where_it_was_sent(fly, radius, start):
    jump = [{"time": 1, "target": "a", "set": {"at": [10, 3]}}]
    assert starts(fly(mission(target("a", 10), uav={"detection_radius": radius}, events=jump, twin={"delay": 99}))) == {
        "a": start
    }


def test_a_target_stays_where_it_is_first_reached(fly):
    run = fly(mission(target("a", 10, velocity=[0, 36], demand=2, split=True), uav={"payload": 1}))
    assert [visit["start"] for visit in run.summary["visits"]] == pytest.approx([12.5, 37.5])


def zone(x0, y0, x1, y1, **keys):
    return {"kind": "no_fly", "polygon": [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]} | keys


def test_a_uav_caught_in_a_new_zone_leaves_it_by_the_shortest_way(fly):
    run = fly(mission(target("a", 10), threats=[zone(2, -1, 8, 3, **{"from": 5})], twin={"delay": 99}))
    legs = [status["to"][:2] for status in events(run, "status") if status["phase"] == "flying"]
    assert legs[1:4] == [[5, -1], [8, -1], [10, 0]]
    assert starts(run)["a"] == pytest.approx(5 + 1 + 3 + math.sqrt(5))


def test_a_target_is_served_once_its_zone_is_lifted(fly):
    assert starts(fly(mission(target("a", 10), threats=[zone(9, -1, 11, 1, until=30)], twin={"delay": 2}))) == {"a": 42}


def test_a_uav_turns_home_in_time_when_a_zone_lengthens_its_way(fly):
    run = fly(
        mission(target("a", 10), uav={"range": 21}, threats=[zone(6, -9, 7, 9, **{"from": 4})], twin={"delay": 99})
    )
    assert (reasons(run), run.metrics["distance"], run.metrics["uavs_lost"]) == ({"a": "out_of_range"}, 8, 0)


def test_with_no_way_home_a_uav_lands_elsewhere_or_where_it_is(fly):
    scenario = mission(target("a", 10), uav={"range": 25}, threats=[zone(-1, -1, 1, 1, **{"from": 12})])
    stranded = events(fly(scenario), "status")[-1]
    assert (stranded["phase"], stranded["at"]) == ("stranded", [8, 0, 0])
    scenario["bases"].append({"id": "other", "at": [8, 6]})
    assert fly(scenario).metrics["last_landing"] == 18


def test_exposure_counts_a_threat_only_while_it_lasts(fly):
    """The UAV is in the wind from minute 3, and it drops at 6."""
    wind = {"kind": "weather", "at": [5, 0], "radius": 2, "wind": 2, "until": 6}
    metrics = fly(mission(target("a", 10), threats=[wind], threat_aversion=0)).metrics
    assert (metrics["threat_exposure"], metrics["distance"]) == pytest.approx((3 * 0.4, 20))
