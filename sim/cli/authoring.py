"""The commands that help to write a scenario: `check`, `new`, `list` and `schema`."""

from pathlib import Path

from planners import registry
from scenarios import Fault, InputError, documents, load
from scenarios.bundled import STARTER, bundled, bundled_studies
from scenarios.faults import Place, suggest
from scenarios.goods import describe, total
from scenarios.importing import read_benchmark
from scenarios.mission import Mission
from scenarios.overrides import parse_settings
from scenarios.schema.command import OBJECTIVES
from scenarios.schema.fleet import Fleet
from scenarios.schema.scenario import ScenarioFile
from sim import api, run_folder, staffing
from sim.cli.display import counted, table
from sim.cli.running import announce_compilation
from sim.cli.terminal import command, out, print_json, warn


def check_scenario(source: str, planner: str | None, seed: int | None, settings: list[str]) -> None:
    with command():
        scenario = api.prepare(source, planner, seed, parse_settings(settings))
        mission = Mission(scenario)
        if scenario.planner.is_fixed:
            announce_compilation()
            staffing.make_planner(mission)
        warn(scenario.warnings)
        setting, sites = mission.setting, [target.site for target in mission.targets]
        xs, ys, _ = zip(*(base.at for base in setting.bases.values()), *(site.at for site in sites), strict=True)
        facts = {
            "Fleet": f"{counted(len(setting.uavs), 'UAV')} at {counted(len(setting.bases), 'base')}",
            **{f"  {kind.id}": _limits(kind) for kind in scenario.fleet},
            "Targets": f"{len(sites):,}, of which {len(mission.briefed_sites):,} known at the start",
            "Extent": f"{max(xs) - min(xs):,.2f} km west to east, {max(ys) - min(ys):,.2f} km south to north",
            "Demand": describe(total(site.demand for site in sites)),
            "Pickup": describe(total(site.pickup for site in sites)),
            "Script": f"{counted(len(scenario.events), 'event')}, {counted(len(scenario.threats), 'threat')}",
            "Horizon": "none" if scenario.horizon is None else f"{scenario.horizon:,g} min",
            "Planner": f"{api.planner_label(scenario)}, for {', '.join(scenario.objectives)}",
        }
        doubts = f", with {counted(len(scenario.warnings), 'warning')}" if scenario.warnings else ""
        out.print(f"{scenario.name} is a valid scenario{doubts}.", style="bold")
        for name, fact in facts.items():
            out.print(f"  {name:{max(map(len, facts))}}  {fact}", soft_wrap=True)


def _limits(kind: Fleet) -> str:
    """Payload and reach are named even when they have no limit, since that is seldom meant."""
    units = {"payload": "kg", "volume": "L", "range": "km", "endurance": "min", "battery": "Wh", "sorties": ""}
    limits = {name: getattr(kind, name) for name in units if getattr(kind, name) is not None}
    parts = [f"{len(kind.ids):,} at {kind.speed:g} km/h"]
    parts += [f"{name} {amount:g} {units[name]}".rstrip() for name, amount in limits.items()]
    kept = [f"{amount:g} {units[name]}" for name, amount in kind.reserve if amount and name in units]
    kept += [f"{kind.reserve.share * 100:g}%"] if kind.reserve.share else []
    parts += [f"reserve {' and '.join(kept)}"] if kept else []
    if kind.stock is not None:
        parts.append(f"stock of {describe(kind.stock)}")
    elif kind.payload is None:
        parts.append("no limit on payload")
    if not limits.keys() & {"range", "endurance", "battery"}:
        parts.append("no limit on range")
    return ", ".join(parts)


def write_starter(path: Path, like: str | None) -> None:
    with command():
        library = bundled() | bundled_studies()
        if like is not None and like not in library:
            raise InputError(
                Fault(Place("--from"), f"there is no bundled scenario or study '{like}'", suggest(like, library))
            )
        path = path if path.suffix or path.is_dir() else path.with_suffix(".yaml")
        path = path / "scenario.yaml" if path.is_dir() else path
        if path.exists():
            raise InputError(
                Fault(Place(str(path)), "the file exists", "Give another name, as in: skytwin new my.yaml")
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes((STARTER if like is None else library[like]).read_bytes())
        verb = "study" if like in bundled_studies() else "run"
        out.print(f"Wrote {path}. Edit it, then: skytwin {verb} {path}", soft_wrap=True)


def import_benchmark(source: Path, path: Path | None, uavs: int | None, *, overwrite: bool) -> None:
    with command():
        document, path = read_benchmark(source, uavs), path or Path(f"{source.stem}.yaml")
        scenario = load(documents.adopt(document, Place(str(source))))
        if path.exists() and (not overwrite or path.samefile(source)):
            raise InputError(
                Fault(Place(str(path)), "the file exists", "Give another with --out, or pass --overwrite.")
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        note = "# An imported benchmark. UAVs fly its true distances, so results for rounded ones differ a little.\n"
        run_folder.write_whole(path, note + documents.as_yaml(document))
        size = f"{counted(len(scenario.targets), 'target')} and {counted(len(scenario.fleet[0].ids), 'UAV')}"
        out.print(f"Wrote {path}: {size}, for {scenario.objectives[0]}. Fly it: skytwin run {path}", soft_wrap=True)


def list_all() -> None:
    with command():
        scenarios = table("Scenario", "")
        for name, path in bundled().items():
            scenarios.add_row(name, documents.parse(path.read_text(encoding="utf-8"), name)["description"])
        planners = table("Planner", "")
        for name, built_in in registry.BUILT_IN.items():
            planners.add_row(name, built_in.summary)
        for name, location in registry.installed().items():
            planners.add_row(name, f"plug-in: {location}")
        studies = table("Study", "")
        for name, path in bundled_studies().items():
            studies.add_row(name, documents.parse(path.read_text(encoding="utf-8"), name)["description"])
        out.print(scenarios, "", studies, "", planners, "", f"Objectives: {', '.join(OBJECTIVES)}", sep="\n")


def print_schema() -> None:
    print_json(run_folder.as_json(ScenarioFile.model_json_schema()))
