"""Find a planner by its name: a built-in, an installed plug-in, or a class in the user's file."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import cast

from pydantic import BaseModel

from planners.algorithms import parameters
from planners.interface import Planner
from scenarios.faults import BadValue, suggest

ENTRY_POINT_GROUP = "skytwin.planners"

Factory = Callable[..., Planner]


@dataclass(frozen=True)
class BuiltIn:
    location: str
    parameters: type[BaseModel]
    summary: str
    needs: str | None = None  # a package of the extra `peers`


BUILT_IN = {
    "alns": BuiltIn(
        "alns.planner:Alns", parameters.AlnsParameters, "our own: ruin and recreate, for a plan or a front"
    ),
    "ipga-g": BuiltIn(
        "ipga:IpgaG", parameters.IpgaGParameters, "He et al.'s partheno-genetic search from a greedy start"
    ),
    "ipga": BuiltIn("ipga:Ipga", parameters.IpgaParameters, "the same search with fixed rates, from a random start"),
    "greedy": BuiltIn("greedy:Greedy", parameters.NoParameters, "gives out the best pair of UAV and task, one by one"),
    "dmoawpso": BuiltIn(
        "deng.dmoawpso:Dmoawpso", parameters.DmoawpsoParameters, "Deng et al.'s particle swarm for a changing front"
    ),
    "dnsga2": BuiltIn("deng.dnsga2:Dnsga2", parameters.Dnsga2Parameters, "its baseline, dynamic NSGA-II"),
    "sgea": BuiltIn("deng.sgea:Sgea", parameters.BitsParameters, "its baseline, a steady-state evolution"),
    "dmotlbo": BuiltIn(
        "sequences.dmotlbo:Dmotlbo", parameters.DmotlboParameters, "Tang et al.'s teaching and learning, for a front"
    ),
    "mibso": BuiltIn(
        "sequences.mibso:Mibso", parameters.MibsoParameters, "a brainstorm with local search, for a front"
    ),
    "nsga2": BuiltIn("sequences.nsga2:Nsga2", parameters.Nsga2Parameters, "the baseline of both, NSGA-II"),
    "aga": BuiltIn("liu.aga:Aga", parameters.AgaParameters, "Liu et al.'s adaptive genetic search, which sizes groups"),
    "cbba": BuiltIn("cbba:Cbba", parameters.CbbaParameters, "Choi, Brunet and How's auction of bundles"),
    "pyvrp": BuiltIn("peers.with_pyvrp:PyVrp", parameters.NoParameters, "PyVRP, if it is installed", "pyvrp"),
    "ortools": BuiltIn(
        "peers.with_ortools:OrTools", parameters.NoParameters, "OR-Tools, if it is installed", "ortools"
    ),
    "fixed": BuiltIn("fixed:Fixed", parameters.NoParameters, "flies the scenario's own `routes`, and never replans"),
}


def installed() -> dict[str, str]:
    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def is_file(name: str) -> bool:
    return ".py:" in name or name.endswith(".py")


def check_name(name: str) -> None:
    """Raises `BadValue` unless the name can be looked up. It runs no plug-in."""
    if is_file(name):
        path, _, member = name.rpartition(".py:")
        if not member.isidentifier() or not path:
            raise BadValue(f"'{name}' names no class", "Write my_file.py:MyPlanner.")
        if not Path(f"{path}.py").is_file():
            raise BadValue(f"there is no file {path}.py", "Its path is relative to the current folder.")
    elif built_in := BUILT_IN.get(name.casefold()):
        if built_in.needs and importlib.util.find_spec(built_in.needs) is None:
            raise BadValue(
                f"this planner needs the package {built_in.needs}",
                "Install Skytwin's extra `peers`, as in: pip install '.[peers]'",
            )
    elif name not in installed():
        raise BadValue(f"there is no planner '{name}'", suggest(name, [*BUILT_IN, *installed()]))


def find(name: str) -> Factory:
    """The class of a planner. For a name such as `my_file.py:MyPlanner`, this runs the file."""
    check_name(name)
    if built_in := BUILT_IN.get(name.casefold()):
        module, _, member = built_in.location.partition(":")
        return cast(Factory, getattr(importlib.import_module(f"planners.algorithms.{module}"), member))
    if not is_file(name):
        return cast(Factory, entry_points(group=ENTRY_POINT_GROUP)[name].load())
    path, _, member = name.rpartition(":")
    spec = importlib.util.spec_from_file_location(f"skytwin_plugin_{Path(path).stem}", path)
    assert spec is not None and spec.loader is not None
    plugin = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(plugin)
    classes = [key for key, value in vars(plugin).items() if isinstance(value, type) and hasattr(value, "plan")]
    if member not in classes:
        raise BadValue(f"{path} has no class '{member}' with a `plan` method", suggest(member, classes))
    return cast(Factory, getattr(plugin, member))
