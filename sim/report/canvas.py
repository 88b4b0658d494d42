"""Figures that need no display, and in which users' text stays text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_LACKING = "The figures' font lacks some letters of the ids, which show as boxes; set font.family in matplotlibrc."


@contextmanager
def drawing() -> Iterator[None]:
    """Dollar signs start no formula, and all missing letters draw one warning."""
    with matplotlib.rc_context({"text.parse_math": False}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    texts = (str(warning.message) for warning in caught)
    for message in dict.fromkeys(_LACKING if "Glyph" in text or "natively" in text else text for text in texts):
        warnings.warn(message, stacklevel=3)


def new_figure(width: float, height: float) -> Figure:
    figure = Figure((width, height), dpi=130, layout="constrained")
    FigureCanvasAgg(figure)
    return figure
