"""Put names beside points without letting them collide."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

_MOST_LABELS = 80
_LONGEST = 24
_SIDES = ((6, 4, "left", "bottom"), (6, -4, "left", "top"), (-6, 4, "right", "bottom"), (-6, -4, "right", "top"))


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…"


def place_labels(axes: Axes, points: Sequence[tuple[str, float, float]]) -> None:
    """Earlier points choose first. A name that fits on no side is left out, and so are all in a crowd."""
    if len(points) > _MOST_LABELS:
        return
    assert axes.figure is not None
    axes.figure.figure.draw_without_rendering()
    taken = [Bbox.from_bounds(x - 5, y - 5, 10, 10) for x, y in axes.transData.transform([p[1:] for p in points])]
    for name, x, y in points:
        for dx, dy, ha, va in _SIDES:
            label = axes.annotate(
                shortened(name), (x, y), (dx, dy), textcoords="offset points", ha=ha, va=va, fontsize=8, in_layout=False
            )
            label.set(zorder=7, bbox={"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 0.5})
            box = label.get_window_extent()
            if not box.count_overlaps(taken) and axes.bbox.x0 < box.x0 and box.x1 < axes.bbox.x1:
                taken.append(box)
                break
            label.remove()
