import os
import time
from pathlib import Path

import numpy as np
import pytest

import sim
from scenarios import InputError
from sim.studies.plugins import Plugin

MINE = """
from pathlib import Path
from kit.rules import fill

class Mine:
    def __init__(self, switch="absent"):
        self.is_on = Path(switch).read_text() == "on" if switch != "absent" else True

    def plan(self, problem, current, budget, rng):
        import helper
        works = self.is_on and helper.WORKS and (Path(__file__).parent / "weights.json").read_text() == "1"
        return [fill(problem, current) if works else current]
"""


def write_version(folder, *, works):
    Path(folder, "kit").mkdir(parents=True, exist_ok=True)
    Path(folder, "kit/rules.py").write_text("def fill(problem, plan):\n    return problem.completed(plan)\n")
    for name, text in (("mine.py", MINE), ("helper.py", f"WORKS = {works}"), ("weights.json", "1")):
        Path(folder, name).write_text(text)
    return f"{folder}/mine.py:Mine"


def served(names, **settings):
    study = {"scenario": "changchun", "seeds": 1, "set": settings, "vary": {"planner.name": names}}
    return list(sim.study(study, allow_plugins=True, jobs=1, out="out")["served"])


def test_each_version_has_its_own_modules_and_a_change_to_any_of_its_files_is_noticed():
    names = [write_version("v1", works=True), write_version("v2", works=False)]
    assert served(names) == [sim.run("changchun", planner=name).metrics["served"] for name in names] == [12, 0]
    write_version("v2", works=True)
    Path("v1/weights.json").write_text("0")
    assert served(names) == [0, 12]


def test_a_copy_works_where_the_originals_are_not():
    Path("switch.txt").write_text("on")
    plugin = Plugin.gathered(write_version("v1", works=True), ["switch.txt", 3])
    Path("switch.txt").unlink()
    Path("v1").rename("gone")
    with plugin.loaded(is_remote=True) as kind:
        assert sim.run("changchun", planner=kind("switch.txt")).metrics["served"] == 12


@pytest.mark.skipif(os.name != "posix", reason="it needs groups of processes")
def test_a_time_limit_ends_what_a_plug_in_has_started():
    Path("busy.py").write_text(
        "import os, time\nclass Busy:\n    def plan(self, *_):\n        os.fork()\n"
        "        for _ in range(3000):\n            open('beats', 'a').write('.')\n            time.sleep(0.02)\n"
    )
    study = {"scenario": "changchun", "seeds": 1, "set": {"planner": "busy.py:Busy"}, "time_limit": "2 s"}
    assert "time limit" in sim.study(study, allow_plugins=True)["cause"][0]
    beats = Path("beats").read_text()
    time.sleep(0.2)
    assert Path("beats").read_text() == beats and len(beats) < 3000


def test_pythons_own_values_are_taken_or_refused():
    vary = {"twin.delay": np.arange(2), "twin.predict": [True, False]}
    rows = sim.study({"scenario": "changchun", "seeds": range(1), "set": {"planner": "greedy"}, "vary": vary}, jobs=1)
    assert list(zip(rows["twin.delay"], rows["twin.predict"], strict=True)) == [(0, 1), (0, 0), (1, 1), (1, 0)]
    with pytest.raises(InputError, match="cannot hold the object"):
        sim.study({"scenario": "changchun", "vary": {"planner": [object()]}})
