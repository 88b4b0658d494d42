"""Write a run's page and figures."""

import json
from pathlib import Path

from sim.log.chronicle import Chronicle
from sim.log.reader import Log
from sim.report.figures import write_figures
from sim.report.pages import render
from sim.report.replay_data import replay_data
from sim.run_folder import PARENT_NAME, write_whole


def write_report(log: Log, folder: Path, kind: str = "png", *, gif: bool = False) -> None:
    chronicle = Chronicle(log)
    write_whole(folder / "report.html", page(chronicle))
    write_figures(chronicle, folder, kind)
    if gif:
        from sim.report.animation import write_gif

        write_gif(chronicle, folder / "replay.gif")


def page(chronicle: Chronicle) -> str:
    """A fork plays beside its parent, if that one's log lies beside its own."""
    path, parent = chronicle.log.path, chronicle.log.path.with_name(PARENT_NAME)
    runs = (
        {"Parent": Chronicle(Log(parent)), "Fork": chronicle}
        if parent != path and parent.is_file()
        else {"": chronicle}
    )
    data = json.dumps([replay_data(run, label) for label, run in runs.items()], separators=(",", ":"), allow_nan=False)
    # No name can then end the script that holds the data.
    return render("replay.html", scenario=chronicle.scenario, data=data.replace("<", "\\u003c"))
