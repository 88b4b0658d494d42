"""Write a table, and load a scenario that reads it."""

from pathlib import Path

import scenarios
from tests.support.missions import mission

ON_THE_GLOBE = {"base": {"at": {"lat": 12.1, "lon": -86.2}}}


def table(content, codec="utf-8", *, keys=None, **entry):
    """The file is t.csv whatever it holds, since its content decides how it is read."""
    Path("t.csv").write_bytes(content if isinstance(content, bytes) else content.encode(codec))
    return scenarios.load(mission({"file": "t.csv"} | entry, **(keys or {})))


def warnings_of(scenario):
    return "\n".join(map(str, scenario.warnings))
