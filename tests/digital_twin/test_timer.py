import pytest

from tests.support.missions import events, mission, reasons, starts, target

# It comes 0.5 km nearer each minute. A UAV that leaves at 30 meets it 10 km out, and one that leaves sooner cannot.
BOAT = target("boat", 30, velocity=[-30, 0])


@pytest.mark.parametrize("script", [[], [{"time": 150, "link_down": 1}]])
def test_with_a_horizon_the_timer_fires_on_a_quiet_mission(fly, script):
    run = fly(mission(BOAT, uav={"range": 20}, horizon=200, replan={"every": 5}, events=script))
    assert starts(run) == {"boat": pytest.approx(40)}
    assert [plan["t"] for plan in events(run, "plan")] == list(range(0, 51, 5))


def test_without_a_horizon_the_timer_keeps_no_run_alive(fly):
    run = fly(mission(BOAT, uav={"range": 20}, replan={"every": 5}))
    assert (run.metrics["replans"], reasons(run)) == (0, {"boat": "out_of_range"})


@pytest.mark.parametrize(("appears", "start"), [(93, 110), (100, 110), (101, 130)])
def test_the_timer_rests_while_there_is_nothing_to_plan_and_keeps_its_beat(fly, appears, start):
    run = fly(mission(target("a", 10, appears=appears), horizon=1e6, replan={"every": 20, "triggers": []}))
    assert (starts(run), run.metrics["replans"]) == ({"a": start}, 2)
