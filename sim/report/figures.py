"""Write a run's figures."""

from pathlib import Path

from sim.log.reader import Log
from sim.report.canvas import drawing, new_figure
from sim.report.routes import draw_routes
from sim.report.story import Story
from sim.report.timeline import draw_timeline


def write_figures(log: Log, folder: Path) -> None:
    story = Story.of(log)
    with drawing():
        routes, timeline = new_figure(9.5, 7), new_figure(11, 3)
        draw_routes(routes.add_subplot(), story, log.mission)
        draw_timeline(timeline, story, log.scenario.start_minutes)
        routes.savefig(folder / "routes.png")
        timeline.savefig(folder / "timeline.png")
