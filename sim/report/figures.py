"""Write a run's figures."""

import warnings
from pathlib import Path

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from sim.log.reader import Log
from sim.report.routes import draw_routes
from sim.report.story import Story
from sim.report.timeline import draw_timeline


def write_figures(log: Log, folder: Path) -> None:
    story = Story.of(log)
    # Users' ids are text, even with dollar signs in them.
    with matplotlib.rc_context({"text.parse_math": False}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        routes, timeline = _figure(9.5, 7), _figure(11, 3)
        draw_routes(routes.add_subplot(), story, log.mission)
        draw_timeline(timeline, story, log.scenario.start_minutes)
        routes.savefig(folder / "routes.png")
        timeline.savefig(folder / "timeline.png")
    lacking = "The figures' font lacks some letters of the ids, which show as boxes; set font.family in matplotlibrc."
    texts = (str(warning.message) for warning in caught)
    for message in dict.fromkeys(lacking if "Glyph" in text or "natively" in text else text for text in texts):
        warnings.warn(message, stacklevel=2)


def _figure(width: float, height: float) -> Figure:
    figure = Figure((width, height), dpi=130, layout="constrained")
    FigureCanvasAgg(figure)
    return figure
