"""What the figures need from a log."""

from dataclasses import dataclass, field

from digital_twin.messages import Event, Handover, Planned, Served, Status, TargetNews, ThreatNews
from scenarios.setting import Point
from scenarios.sites import Hazard, Site
from sim.log.events import LinkDown, Unserved
from sim.log.reader import Log


@dataclass
class TargetStory:
    site: Site
    trail: list[Point]
    outcome: str = "open"
    urgency: str = "C"


@dataclass
class Story:
    title: str
    statuses: dict[str, list[Status]]
    targets: dict[str, TargetStory] = field(default_factory=dict)
    handovers: list[Handover] = field(default_factory=list)
    hazards: dict[str, Hazard] = field(default_factory=dict)
    passing: set[str] = field(default_factory=set)
    replans: list[float] = field(default_factory=list)
    outages: list[LinkDown] = field(default_factory=list)

    @classmethod
    def of(cls, log: Log) -> "Story":
        title = f"{log.scenario.name}: planner {log.header.planner}, seed {log.header.seed}"
        story = cls(title, {name: [] for name in log.mission.setting.uavs})
        log.feed(story._follow)
        for target in story.targets.values():
            if target.site.moves:
                target.trail.append(target.site.position(story.end))
        return story

    @property
    def end(self) -> float:
        return max((statuses[-1].t for statuses in self.statuses.values() if statuses), default=0.0)

    def _follow(self, line: int, event: Event) -> None:
        match event:
            case Status(routine=False):
                self.statuses[event.uav].append(event)
            case TargetNews(site=site):
                target = self.targets.setdefault(site.id, TargetStory(site, []))
                target.trail += [target.site.position(event.t), site.position(event.t)]
                target.site, target.urgency = site, min(target.urgency, site.priority)
                target.outcome = "cancelled" if "cancellation" in event.changes else target.outcome
            case Handover():
                self.handovers.append(event)
            case Served():
                self.targets[event.target].outcome = "served"
            case Unserved() if self.targets[event.target].outcome != "served":
                self.targets[event.target].outcome = "unserved"
            case ThreatNews(hazard=hazard):
                self.hazards[hazard.id] = hazard
                self.passing |= {hazard.id} if event.t > 0 else set()
            case Planned() if event.number:
                self.replans.append(event.t)
            case LinkDown():
                self.outages.append(event)
