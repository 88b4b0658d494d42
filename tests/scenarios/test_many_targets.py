import math
from pathlib import Path
from statistics import fmean, variance

import pytest

import scenarios
from scenarios import InputError
from tests.support.missions import mission, target

BOX = [[0, 0], [10, 20]]


def table(text, encoding="utf-8", *, keys=None, **entry):
    Path("t.csv").write_bytes(text.encode(encoding))
    return scenarios.load(mission({"file": "t.csv"} | entry, **(keys or {})))


def test_a_published_table_is_read_by_its_named_columns(fly):
    text = 'ID,名称,人数,緯度,経度,備考\n007,東小学校,180,37.04,136.97,"屋内480人,屋外"\nNEW1,西会館,40,37.05,136.96,\n'
    columns = {"id": "ID", "lat": "緯度", "lon": "経度", "demand": "人数"}
    hub = {"base": {"at": {"lat": 37.043, "lon": 136.967}}}
    scenario = table(text, columns=columns, scale={"demand": 0.02}, priority="A", keys=hub)
    assert [(t.id, t.at.lat, t.demand, t.priority) for t in scenario.targets] == [
        ("007", 37.04, {"mass": 3.6}, "A"),
        ("NEW1", 37.05, {"mass": 0.8}, "A"),
    ]
    run = fly(scenario)
    Path("t.csv").unlink()
    assert run.metrics["served"] == 2
    assert run.verify() == []


def test_plain_headers_and_their_units_need_no_columns():
    (found,) = table(" X ;Y;Demand (g);open;close\n1;2;500;9:10;9:40\n", keys={"start": "9:00"}).targets
    assert (found.id, found.at, found.demand, found.window) == ("t-1", (1, 2, 0), {"mass": 0.5}, (10, 40))


def test_items_come_from_a_column_each():
    items = {"items": {"water": {"mass": 1}, "kit": {}}}
    (found,) = table("x,y,w,k\n1,1,3,2\n", columns={"demand": {"water": "w", "kit": "k"}}, keys=items).targets
    assert found.demand == {"water": 3, "kit": 2}


def test_a_row_without_a_position_is_skipped_with_a_warning():
    scenario = table("id,x,y\na,1,1\n\naverage,,\n", demand=1)
    assert [t.id for t in scenario.targets] == ["a"]
    assert [(w.place.line, "average" in w.cause) for w in scenario.warnings] == [(4, True)]


def test_a_code_page_is_asked_for_and_then_used():
    with pytest.raises(InputError, match=r"t\.csv, line 2.*`encoding`"):
        table("id,x,y\nCrêt,1,1\n", "cp1252")
    assert scenarios.load(mission({"file": "t.csv", "encoding": "cp1252"})).targets[0].id == "Crêt"


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        ("x,y\n1,1\n2,two\n", {}, r"t\.csv, line 3.*'two'"),
        ("x,y\n1,\n", {}, r"t\.csv, line 2"),
        ("x,y\n1,5,2\n", {}, "line 2: the row has 3 cells"),
        ("x,y,peeple\n1,1,1\n", {"columns": {"demand": "people"}}, "Did you mean 'peeple'"),
        ("x,y\n1,1\n", {"scale": {"demand": 2}}, "no column holds numbers"),
        ("a,b\n1,1\n", {}, "no columns hold a position"),
    ],
)
def test_a_faulty_table_is_refused(text, entry, message):
    with pytest.raises(InputError, match=message):
        table(text, **entry)


def generated(seed=0, horizon=None, **entry):
    return scenarios.load(mission(entry, horizon=horizon, items={"kit": {}}), seed=seed).targets


def test_drawn_values_keep_their_bounds_and_follow_the_seed():
    entry = {"generate": {"count": 300, "area": BOX}, "service": {"uniform": ["30 s", 2]}}
    entry |= {"priority": {"choice": ["A", "C"]}, "demand": {"kit": {"uniform": [1, 3]}}}
    targets = generated(**entry)
    assert all(0 <= t.at[0] <= 10 and 0 <= t.at[1] <= 20 and 0.5 <= t.service <= 2 for t in targets)
    assert fmean(t.at[1] for t in targets) == pytest.approx(10, abs=4 * 20 / math.sqrt(12 * 300))
    assert {t.priority for t in targets} == {"A", "C"}
    assert {t.demand["kit"] for t in targets} == {1, 2, 3}
    assert targets == generated(**entry) != generated(seed=1, **entry)


def test_a_circle_is_filled_evenly_by_area():
    targets = generated(generate={"count": 1000, "area": {"at": [5, 5], "radius": 2}})
    radii = [math.dist(t.at[:2], (5, 5)) for t in targets]
    assert max(radii) <= 2
    assert fmean(radius < 1 for radius in radii) == pytest.approx(0.25, abs=0.05)


def test_arrivals_are_poisson():
    counts = [len(generated(seed, "2 h", generate={"rate": "6/h", "area": BOX})) for seed in range(200)]
    assert fmean(counts) == pytest.approx(12, abs=1)
    assert variance(counts) == pytest.approx(12, abs=4)


def test_random_changes_come_at_their_rate_and_are_written_into_the_scenario():
    scenario = mission(target("a", 5), target("b", 9, appears=500), horizon=1000, changes={"rate": 0.4, "radius": 2})
    loaded = scenarios.load(scenario)
    moves = [event.set.at for event in loaded.events if event.target == "a" and event.set.at]
    assert len(loaded.events) == pytest.approx(400, abs=3 * 20) and max(map(math.dist, moves, moves[1:])) <= 2
    assert min(event.time for event in loaded.events if event.target == "b") >= 500
    assert scenarios.load(loaded.as_document()).events == loaded.events != scenarios.load(loaded, seed=1).events
