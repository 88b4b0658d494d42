import math

import numpy as np
import pytest

from planners import Budget, registry
from planners.algorithms.deng import assignment, dmoawpso
from planners.algorithms.deng.environment import Environment, severity, strength
from planners.kernels.chance import dice_from
from tests.support.missions import events, mission, problem_of, target

TEAM = [{"role": "relay", "work": 10}, {"role": "carrier", "work": 5, "after": 5}]
OBJECTIVES = ["scheduling_cost", "distance", "risk_cost", "mission_time"]


def teams(*targets, **keys):
    fleet = [
        {"id": "r", "count": 3, "role": "relay", "speed": 60, "value": 1, "payload": 0},
        {"id": "c", "count": 3, "role": "carrier", "speed": 90, "value": 2, "payload": 2},
    ]
    sites = [site | {"team": TEAM} for site in targets]
    return mission(*sites, objectives=OBJECTIVES, **keys) | {"fleet": fleet}


def environment(*targets, seed=0):
    return Environment(problem_of(teams(*targets)), dice_from(np.random.default_rng(seed)))


def bits(text):
    return np.array([int(bit) for bit in text.replace(" ", "")], np.int32)


SITES = [target("a", 30, demand=1), target("b", 0, 40, demand=3, priority="A"), target("c", -20, -20, demand=2)]


def test_mutation_1_reorders_three_segments_and_flips_a_later_bit():
    results = set()
    for turns in range(6):
        genes = np.array([2, 3, 3, 4, 0, 0], np.int32)
        assignment.reorder_and_flip(genes, np.zeros(6, np.int32), (1, 3, 4), turns, 5)
        results.add("".join(map(str, genes)))
    assert results == {"233401", "243301", "332401", "334201", "423301", "433201"}


def test_mutation_2_exchanges_the_teams_of_two_targets():
    genes = bits("110 001 010")
    assignment.exchange_targets(genes, 3, 0, 2)
    assert genes.tolist() == bits("010 001 110").tolist()


def test_mutation_3_trims_the_largest_team_down_to_its_roles():
    here, genes = environment(*SITES), bits("100100 110110 100100")
    for size in (3, 2, 2):
        assignment.trim_largest_team(here.problem.model, here.matrix, genes)
        assert genes.reshape(3, 6).sum(axis=1).tolist() == [2, size, 2]


def test_targets_are_served_in_order_of_falling_value():
    here = environment(*SITES[:2], SITES[2] | {"reward": 5})
    assert [here.problem.tasks[task].target for task in here.matrix.tasks] == ["b", "c", "a"]


def test_every_start_and_mutation_is_repaired_to_a_uav_of_each_role():
    here = environment(*SITES)
    genes = here.made_by(range(4), 40)
    for row in genes:
        assignment.mutate(here.problem.model, here.matrix, row, np.ones(3))
    assert not here.evaluate(genes)[:, 0].any()
    assert set(genes.ravel()) == {0, 1}
    assert genes.reshape(40, 3, 2, 3).any(axis=3).all()


def test_a_smallest_random_team_has_just_the_carriers_that_the_demand_needs():
    genes = environment(*SITES).made_by([assignment.MINIMAL], 20).reshape(20, 3, 2, 3)
    assert (genes.sum(axis=3) == [[1, 2], [1, 1], [1, 1]]).all()


def test_acceleration_grows_with_the_distance_to_the_best():
    assert dmoawpso.acceleration(bits("0000"), bits("0000")) == 1.75
    assert dmoawpso.acceleration(bits("0000"), bits("0100")) == pytest.approx(0.5 / (1 + math.exp(-2.5)) + 1.5)


@pytest.mark.parametrize(("sticky", "share"), [(False, 1 / (1 + math.exp(-4))), (True, math.tanh(2))])
def test_bits_follow_the_sigmoid_of_a_clamped_speed(sticky, share):
    position, speeds = np.zeros(100_000, np.int32), np.full(100_000, 20, np.float32)
    bests = (position.copy(), position.copy())
    dmoawpso.move(dice_from(np.random.default_rng(0)), position, speeds, bests, 0.5, sticky)
    assert set(speeds) == {4} and position.mean() == pytest.approx(share, abs=0.003)


def test_severity_and_strength_by_equations_10_and_14():
    before, after = np.array([[0.0, 4], [2, 0]]), np.array([[0.0, 5], [4, 1]])
    # The shifts are (0, 1/2) and (1/4, 1/4), and the centroid moves from (1, 2) to (2, 3).
    assert severity(before, after) == pytest.approx((1 / 4 + 0) / 2)
    assert strength(before, after) == pytest.approx(math.sqrt(2) / math.hypot(3, 3))


def test_probes_detect_a_move_and_nothing_where_nothing_changed():
    before = environment(*SITES)
    assert not environment(*SITES, seed=1).differs_from(before)
    assert environment(*SITES[:2], SITES[2] | {"at": [-20, -21]}).differs_from(before)


@pytest.mark.parametrize("name", ["dmoawpso", "dnsga2", "sgea"])
def test_the_population_is_kept_between_plannings(name):
    def shortest(planner, evaluations):
        problem = problem_of(teams(*SITES, target("d", 25, 25), target("e", 5, -30)))
        front = planner.plan(problem, problem.current, Budget(evaluations), np.random.default_rng(0))
        return min(problem.check(plan).objectives["distance"] for plan in front)

    planner = registry.find(name)()
    assert shortest(planner, 5000) == shortest(planner, 1) < shortest(registry.find(name)(), 1)


def test_the_log_records_each_change_with_its_measures_and_branch(fly):
    moves = [{"time": t, "target": "c", "set": {"at": at}} for t, at in [(2, [-21, -20]), (3, [90, 5]), (4, [90, 6])]]
    scenario = teams(*SITES, target("new", 9, 9, appears=6), events=moves, planner="dmoawpso")
    notes = [plan["notes"] for plan in events(fly(scenario), "plan")[1:5]]
    assert [note["branch"] for note in notes] == [
        *("shift" if note["delta"] < note["str"] else "upheaval" for note in notes[:3]),
        "new_target",
    ]


@pytest.mark.parametrize(("delta", "branch", "fresh"), [(0, "shift", 20), (math.inf, "upheaval", 25)])
def test_the_two_branches_of_a_change_draw_their_shares_afresh(monkeypatch, delta, branch, fresh):
    planner, rng, drawn = dmoawpso.Dmoawpso(), np.random.default_rng(0), []
    before, after = (problem_of(teams(*SITES[:2], SITES[2] | {"at": [-20, y]})) for y in (-20, -30))
    planner.plan(before, before.current, Budget(300), rng)
    monkeypatch.setattr(dmoawpso, "severity", lambda *_: delta)
    monkeypatch.setattr(planner, "_fresh", lambda here, count: drawn.append(count) or here.heuristic(count))
    planner.plan(after, after.current, Budget(1), rng)
    assert (after.notes["branch"], drawn, planner.population.size[0]) == (branch, [fresh], 100)


def test_choose_picks_from_the_front(fly):
    def first_plan(choose):
        return events(fly(teams(*SITES, planner={"name": "dmoawpso", "choose": choose})), "plan")[0]

    for column, name in [(1, "distance"), (3, "mission_time")]:
        plan = first_plan(name)
        assert len(plan["front"]) > 1
        assert plan["objectives"][name] == pytest.approx(min(member[column] for member in plan["front"]))
