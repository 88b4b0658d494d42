"""What the twin presumes while news is on its way must never cost a need."""

import pytest

from tests.support.missions import events, mission, reasons, starts, target

FLEET = [{"id": "r", "count": 2, "role": "r", "speed": 60}, {"id": "c", "role": "c", "speed": 60}]
TEAM = [{"role": "r", "work": 5}, {"role": "c", "work": 2}]
FAILURE = {"time": 14, "uav": "r-1", "fail": True}


def broken_team(*script, fleet=FLEET, **keys):
    """c works from 10 to 12 and is home at 22. r-1 fails a minute short of its end."""
    return mission(target("a", 10, team=TEAM), fleet=fleet, events=[*script, FAILURE], **keys)


@pytest.mark.parametrize("fleet", [FLEET, FLEET[::-1]])
def test_a_team_is_not_presumed_to_finish_without_a_lost_member(fly, fleet):
    run = fly(broken_team({"time": 11, "link_down": 14}, fleet=fleet))
    assert reasons(run) == {}
    assert [served["began"] for served in events(run, "served")] == [25 + 10]


@pytest.mark.parametrize("predict", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_a_broken_service_is_made_up_in_whatever_order_news_comes(fly, seed, predict):
    run = fly(broken_team(twin={"jitter": 8, "loss": 0.4, "predict": predict}, seed=seed))
    assert (run.metrics["served"], reasons(run)) == (1, {})


def test_a_member_that_is_lost_after_its_part_does_not_undo_the_service(fly):
    script = [{"time": 13, "uav": "c-1", "fail": True}]
    run = fly(mission(target("a", 10, team=TEAM), fleet=[FLEET[0], FLEET[1] | {"count": 2}], events=script))
    assert (starts(run), run.metrics["served"], run.metrics["sorties"]) == ({"a": 10}, 1, 2)


def test_a_uav_ahead_of_the_twin_lands_again_for_goods_that_it_did_not_load(fly):
    targets = target("a", 8, demand=5, split=True), target("b", 0, 8, demand=2, appears=5)
    run = fly(mission(*targets, uav={"payload": 2}, twin={"delay": 10, "predict": False}))
    assert (run.metrics["served"], reasons(run)) == (2, {})
    # Three loads for a and one for b, each a sortie of 16 km.
    assert run.metrics["distance"] == pytest.approx(64)
