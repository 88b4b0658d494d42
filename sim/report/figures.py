"""A run's figures by name, on given axes or as files."""

from pathlib import Path

from matplotlib.axes import Axes

from scenarios.faults import suggest
from sim.log.chronicle import Chronicle
from sim.report import curves
from sim.report.canvas import LEGEND_BESIDE, drawing, new_figure, time_axis
from sim.report.routes import draw_routes
from sim.report.story import Story, title_of
from sim.report.timeline import draw_activities, draw_timeline, name_services
from sim.run_folder import FIGURES

_CURVES = {
    "demand": curves.draw_demand,
    "open-needs": curves.draw_open_needs,
    "energy": curves.draw_energy,
    "twin-error": curves.draw_twin_error,
}


def draw(name: str, chronicle: Chronicle, axes: Axes | None = None, story: Story | None = None) -> Axes:
    if name not in FIGURES:
        raise ValueError(f"there is no figure '{name}'. {suggest(name, FIGURES)}")
    start = chronicle.scenario.start_minutes
    with drawing():
        if axes is None:
            rows = len(chronicle.targets) if name == "demand" else len(chronicle.statuses) * 2 * (name == "timeline")
            axes = new_figure(9.5, 7 if name == "routes" else min(8.5, max(3.6, 1.2 + 0.17 * rows))).add_subplot()
        axes.set_title(title_of(chronicle.log), loc="left")
        if name in _CURVES:
            _CURVES[name](axes, chronicle)
            time_axis(axes, chronicle.end, start)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(**LEGEND_BESIDE)
        elif name == "routes":
            draw_routes(axes, story or Story.of(chronicle.log), chronicle.mission)
        else:
            story = story or Story.of(chronicle.log)
            axes.legend(handles=draw_activities(axes, story, start), **LEGEND_BESIDE)
            name_services(axes, story)
    return axes


def write_figures(chronicle: Chronicle, folder: Path, kind: str) -> None:
    story = Story.of(chronicle.log)
    with drawing():
        for name in FIGURES:
            if name == "timeline":
                draw_timeline(figure := new_figure(11, 3), story, chronicle.scenario.start_minutes)
            else:
                figure = draw(name, chronicle, story=story).figure.figure
            figure.savefig(folder / f"{name}.{kind}")
