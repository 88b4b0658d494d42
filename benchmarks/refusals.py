"""How long input that is past a limit takes to be refused: `python benchmarks/refusals.py`.

The peer is the refusal of a one-line slip, which is all start-up. It needs a POSIX system, for the peak memory.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from multiprocessing import get_context
from pathlib import Path

from openpyxl import Workbook

SKYTWIN = str(Path(sys.executable).with_name("skytwin"))
HEAD = "bases: [{id: b, at: [0, 0]}]\nfleet: [{id: u, speed: 60}]\nhorizon: 6 h\n"
AREA = "area: [[0, 0], [1, 1]]"
SCENARIOS = {
    "a slip": lambda: "targets: 5",
    "file size": lambda: "#" * 60_000_000,
    "nesting": lambda: "targets: " + "[" * 1_000_000,
    "aliases": lambda: "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1},' * 9}]\n" for n in range(1, 30)),
    "targets in YAML": lambda: "targets:\n" + "".join(f"- {{id: é{n}, at: [{n}, 1]}}\n" for n in range(250_000)),
    "targets in CSV": lambda: "targets: [{file: t.csv}]",
    "targets in XLSX": lambda: "targets: [{file: t.xlsx}]",
    "targets in GeoJSON": lambda: "targets: [{file: t.geojson}]",
    "generated targets": lambda: "targets: [" + f"{{generate: {{count: 90000, {AREA}}}}}," * 9 + "]",
    "arrivals": lambda: f"targets: [{{generate: {{rate: 1e9, {AREA}}}}}]",
    "replans": lambda: f"targets: [{{generate: {{count: 90000, {AREA}}}}}]\nreplan: {{every: 1 ms}}",
}


def write_files():
    for name, text in SCENARIOS.items():
        Path(f"{name}.yaml").write_text(HEAD + text(), encoding="utf-8")
    Path("UAVs.yaml").write_text(HEAD.replace("speed", "count: 1000000000, speed") + "targets: []")
    Path("study size.yaml").write_text("scenario: river-flood\nseeds: 1000000\nvary: {twin.delay: [0, 1, 2]}")
    Path("t.csv").write_text("x,y\n" + "1.5,2.5\n" * 2_000_000)
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}
    Path("t.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [point] * 300_000}))
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["x", "y"], *[[1.5, 2.5]] * 300_000]:
        sheet.append(row)
    book.save("t.xlsx")


def refusal(name):
    started = time.perf_counter()
    command = [SKYTWIN, "study" if "study" in name else "run", f"{name}.yaml"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == 2, name
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        # A child's peak memory starts at its parent's, so the large texts are made elsewhere.
        (writer := get_context("spawn").Process(target=write_files)).start()
        writer.join()
        peer = min(refusal("a slip")[0] for _ in range(3))
        for name in [*SCENARIOS, "UAVs", "study size"]:
            seconds, megabytes = refusal(name)
            print(f"{name}: {seconds:.2f} s, {megabytes:.0f} MB; {seconds / peer:.1f} times a slip's time")


if __name__ == "__main__":
    main()
