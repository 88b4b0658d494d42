"""Ctrl-C, a kill, a full disk and faulty plug-ins: what was logged replays, and nothing is half written."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sim
from scenarios import InputError
from tests.support.missions import events, mission, skytwin, target

STREAM = mission({"generate": {"rate": 0.2, "area": [[0, 0], [1, 1]]}}, horizon=20_000, planner="alns")
posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and limits")


def started(prelude="pass", scenario=STREAM):
    Path("s.yaml").write_text(json.dumps(scenario))
    program = f"{prelude}; from sim.cli.app import main; main()"
    return subprocess.Popen(
        [sys.executable, "-c", program, "run", "s.yaml", "--out", "run"], stderr=subprocess.PIPE, text=True
    )


def assert_only_an_incomplete_log_is_left():
    assert [path.name for path in Path("run").iterdir()] == ["events.jsonl"]
    run = sim.replay("run")
    assert run.summary["incomplete"] and run.metrics["served"] > 0
    assert [fault.cause for fault in run.verify()] == ["the log stops before the run's end"]


@posix
@pytest.mark.parametrize(("name", "status", "said"), [("SIGINT", 130, "replay run"), ("SIGKILL", -9, "")])
def test_a_run_that_is_stopped_replays_as_far_as_it_got(name, status, said):
    log = Path("run/events.jsonl")
    with started("import signal; signal.signal(signal.SIGINT, signal.default_int_handler)") as process:
        while not (log.exists() and b'"served"' in log.read_bytes()[:-200]):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
        errors = process.communicate()[1]
    assert process.returncode == status and said in errors and "Traceback" not in errors
    assert_only_an_incomplete_log_is_left()


@posix
def test_a_full_disk_ends_the_run_cleanly():
    sim.run(STREAM | {"horizon": 100})
    with started("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))") as process:
        errors = process.communicate()[1]
    assert process.returncode == 1 and "could not be written" in errors and "Traceback" not in errors
    assert_only_an_incomplete_log_is_left()


def test_a_summary_is_whole_or_absent(monkeypatch):
    def write_half(path, text, **_):
        path.write_bytes(text[: len(text) // 2].encode() if "summary" in path.name else text.encode())
        if "summary" in path.name:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", write_half)
    assert skytwin("run", "river-flood", "--planner", "greedy", "--out", "run").exit_code == 1
    assert not list(Path("run").glob("summary*")) and "incomplete" not in sim.replay("run").summary


@pytest.mark.parametrize("deed", ["1 / 0", "raise SystemExit(0)", "return None", "return [42]"])
def test_a_planner_that_fails_in_mid_mission_is_named_and_its_uavs_land(deed):
    Path("mine.py").write_text(
        "class Mine:\n    def plan(self, problem, current, budget, rng):\n"
        f"        if problem.time == 0:\n            return [problem.completed(current)]\n        {deed}\n"
    )
    Path("s.yaml").write_text(json.dumps(mission(target("a", 10), target("b", 5, appears=2))))
    result = skytwin("run", "s.yaml", "--planner", "mine.py:Mine", "--out", "run", "--no-report")
    assert result.exit_code == 1 and "mine.py:Mine failed" in result.stderr
    Path("mine.py").unlink()
    run = sim.replay("run")
    assert (len(events(run, "planner_failed")), run.metrics["last_landing"], run.verify()) == (1, 20, [])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import math\nimport absent_package\n", "mine.py, line 2, raised ModuleNotFoundError"),
        ("class Mine(:\n", "SyntaxError"),
        (
            "class Mine:\n    plan = None\n    def __init__(self):\n        1 / 0\n",
            "could not be made: ZeroDivisionError",
        ),
    ],
)
def test_a_plug_in_that_cannot_start_is_bad_input(source, words):
    Path("mine.py").write_text(source)
    result = skytwin("run", "river-flood", "--planner", "mine.py:Mine")
    assert (result.exit_code, Path("runs").exists()) == (2, False) and words in result.stderr


@pytest.mark.parametrize(
    "keys",
    [
        {"targets": [{"file": "t.csv"}]},
        {"targets": [{"id": "a", "track": "t.csv"}]},
        {"threats": [{"kind": "no_fly", "file": "t.csv"}]},
    ],
)
def test_a_log_opens_no_other_file(keys):
    Path("t.csv").write_text("time,x,y\n0,1,1\n")
    header = {"type": "header", "format": 1, "skytwin": "0", "seed": 0, "planner": "alns", "scenario": mission() | keys}
    Path("events.jsonl").write_text(json.dumps(header) + "\n")
    with pytest.raises(InputError, match="points to another file"):
        sim.replay("events.jsonl")
