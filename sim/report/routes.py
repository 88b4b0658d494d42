"""The route map."""

import math
from itertools import cycle

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Ellipse, Patch, Polygon

from digital_twin.messages import LOST
from scenarios.mission import Mission
from scenarios.sites import Hazard
from sim.report.labels import place_labels, shortened
from sim.report.story import Story

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_STROKES = [(colour, dashes) for dashes in ("-", "--", "-.") for colour in _COLOURS]
_MARKERS = {"A": "^", "B": "o", "C": "v"}
_OUTCOMES = {"served": ("#222222", "#222222"), "unserved": ("white", "#D55E00"), "cancelled": ("white", "#999999")}
_THREATS = {
    "no_fly": ("no-fly zone", "#D55E00"),
    "weather": ("weather", "#56B4E9"),
    "tower": ("tower", "#CC79A7"),
    "upland": ("upland", "#8C6D31"),
}


def draw_routes(axes: Axes, story: Story, mission: Mission) -> None:
    bases = mission.setting.bases.values()
    legend = [*_draw_flights(axes, story), *_draw_targets(axes, story), *_draw_threats(axes, story)]
    legend += axes.plot(*zip(*(base.at[:2] for base in bases), strict=True), "ks", ms=8, zorder=5, label="base")
    centre = mission.chart.centre
    origin = f" of {centre.lat:.3f}°, {centre.lon:.3f}°" if centre else ""
    axes.set(xlabel=f"km east{origin}" if centre else "x (km)", ylabel="km north" if centre else "y (km)")
    axes.set_title(story.title, loc="left")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)
    axes.grid(color="#EEEEEE")
    axes.set_axisbelow(True)
    labels = [str(handle.get_label()) for handle in legend]
    axes.legend(legend, labels, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    targets = sorted(story.targets.items(), key=lambda named: named[1].outcome != "unserved")
    names = [(base.id, base.at[0], base.at[1]) for base in bases]
    place_labels(axes, names + [(name, target.trail[-1][0], target.trail[-1][1]) for name, target in targets])


def _draw_flights(axes: Axes, story: Story) -> list[Artist]:
    flown = {name: statuses for name, statuses in story.statuses.items() if statuses and statuses[-1].sorties}
    lines: list[Artist] = []
    for (name, statuses), (colour, dashes) in zip(flown.items(), cycle(_STROKES)):
        xs, ys, _ = zip(*(status.at for status in statuses), strict=True)
        lines += axes.plot(xs, ys, dashes, color=colour, lw=1.4, alpha=0.9, label=shortened(name))
    lines = lines if len(lines) <= len(_STROKES) else []
    if lost := [statuses[-1].at[:2] for statuses in flown.values() if statuses[-1].phase in LOST]:
        lines += axes.plot(*zip(*lost, strict=True), "X", color="#D55E00", ms=10, zorder=6, label="UAV lost")
    return lines


def _draw_targets(axes: Axes, story: Story) -> list[Artist]:
    groups: dict[tuple[str, str], list[tuple[float, float]]] = {}
    trails: list[Artist] = []
    for target in story.targets.values():
        groups.setdefault((target.urgency, target.outcome), []).append(target.trail[-1][:2])
        if len(set(target.trail)) > 1:
            xs, ys, _ = zip(*target.trail, strict=True)
            trails += axes.plot(xs, ys, ":", color="#555555", lw=1.2, label="target's drift")
    size = 7 if len(story.targets) <= 100 else 3
    for (priority, outcome), points in groups.items():
        face, edge = _OUTCOMES.get(outcome, _OUTCOMES["unserved"])
        axes.plot(*zip(*points, strict=True), _MARKERS[priority], mfc=face, mec=edge, mew=1.3, ms=size, zorder=4)
    priorities, outcomes = {priority for priority, _ in groups}, {outcome for _, outcome in groups}
    key = [
        Line2D([], [], ls="", marker=_MARKERS[p], color="#222222", label=f"priority {p}") for p in sorted(priorities)
    ]
    for outcome in ("unserved", "cancelled"):
        if outcome in outcomes:
            key.append(
                Line2D([], [], ls="", marker="o", mfc="white", mec=_OUTCOMES[outcome][1], mew=1.3, label=outcome)
            )
    return [*key, *trails[:1]]


def _draw_threats(axes: Axes, story: Story) -> list[Artist]:
    key: dict[str, Artist] = {}
    for name, hazard in story.hazards.items():
        label, colour = _THREATS[hazard.kind]
        is_passing = name in story.passing
        style = {"facecolor": (colour, 0.15), "edgecolor": (colour, 0.7), "linestyle": "--" if is_passing else "-"}
        for shape in _shapes(hazard):
            shape.update(style)
            axes.add_patch(shape)
        label += ", for a time" if is_passing else ""
        key[label] = Patch(label=label)
        key[label].update(style)
    return list(key.values())


def _shapes(hazard: Hazard) -> list[Patch]:
    """A tower's lobes are drawn at two standard deviations."""
    if hazard.kind == "no_fly":
        from planners.paths.zones import outline

        return [Polygon(outline(hazard).exterior.coords)]
    if hazard.kind != "tower":
        return [Circle(hazard.centre, hazard.radius)]
    shapes: list[Patch] = []
    for lobe in hazard.lobes:
        (sx, sy), covariance = lobe.sigma, lobe.correlation * lobe.sigma[0] * lobe.sigma[1]
        mean, spread = (sx**2 + sy**2) / 2, math.hypot((sx**2 - sy**2) / 2, covariance)
        angle = math.degrees(math.atan2(2 * covariance, sx**2 - sy**2) / 2)
        shapes.append(Ellipse(lobe.centre, 4 * math.sqrt(mean + spread), 4 * math.sqrt(mean - spread), angle=angle))
    return shapes
