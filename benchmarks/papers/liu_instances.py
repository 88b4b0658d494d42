"""Liu et al.'s two sets of mission points, and the exact lengths of their shortest closed tours."""

POINTS = [
    *([50, 70], [20, 48], [30, 65], [60, 80], [75, 75], [90, 30], [26, 30], [80, 40], [60, 20]),
    *([105, 60], [98, 49], [93, 87], [47, 12], [84, 17], [39, 75], [98, 74], [75, 24], [39, 8]),
]
SHORTEST = {8: 202.7633, 18: 283.7125}


def tour(points):
    """A closed tour of the paper's first `points` mission points."""
    return {
        "bases": [{"id": "1", "at": POINTS[0]}],
        "fleet": [{"id": "u", "speed": 60}],
        "targets": [{"id": str(number), "at": at} for number, at in enumerate(POINTS[1:points], 2)],
        "objectives": ["distance"],
    }
