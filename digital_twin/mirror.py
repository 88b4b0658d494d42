"""The twin's picture of the world: the briefing, the news that has arrived, and the commands that it has sent."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from digital_twin.loading import still_to_do
from digital_twin.messages import (
    IN_SORTIE,
    LOST,
    Command,
    Handover,
    News,
    Order,
    Served,
    Skipped,
    Status,
    TargetNews,
    ThreatNews,
)
from planners.situation import Need, Situation, periods_of
from scenarios.goods import Goods, total, without
from scenarios.setting import Setting
from scenarios.sites import Hazard, Site

# A UAV that has given up on a need this often, with no news to explain it, is not sent there again.
MOST_ATTEMPTS = 5
# What a skip counts for, if not for one attempt. A vain wait costs a whole team its sorties, and tends to recur.
_ATTEMPTS = {"closed": 0, "released": 0, "waited_too_long": 3}
_TRIGGERS = {"appeared": "new_target", "detected": "new_target", "stopped": None, "position": None}


@dataclass(frozen=True)
class Briefing:
    """All that is known at time 0."""

    setting: Setting
    sites: tuple[Site, ...]
    hazards: tuple[Hazard, ...]


@dataclass
class UavRecord:
    """`commands` are the one that the UAV last said it follows, and all later ones."""

    status: Status
    commands: list[Command] = field(default_factory=list)
    done: set[int] = field(default_factory=set)

    def orders(self) -> list[Order]:
        """What it had left to do when it reported."""
        followed = next((command.orders for command in self.commands if command.plan == self.status.plan), ())
        serials = [order.serial for order in followed]
        first = serials.index(self.status.order) if self.status.order in serials else len(serials)
        self.done.update(serials[:first])
        # A landing that it says it is making may be one that it has made before.
        landing = [order for order in followed[first : first + 1] if order.base]
        aboard = self.status.goods if self.status.phase in IN_SORTIE and not landing else None
        return landing + still_to_do(followed[first + len(landing) :], self.done, aboard)

    def coming(self) -> list[Command]:
        return [command for command in self.commands if command.plan > self.status.plan]


@dataclass
class _Progress:
    delivered: Goods = field(default_factory=dict)
    collected: Goods = field(default_factory=dict)
    served: bool = False
    attempts: Counter[str] = field(default_factory=Counter)


class Mirror:
    def __init__(self, briefing: Briefing) -> None:
        self.setting = setting = briefing.setting
        self.sites = {site.id: site for site in briefing.sites}
        self.hazards = {hazard.id: hazard for hazard in briefing.hazards}
        self.uavs = {
            uav.id: UavRecord(Status(0.0, uav.id, "idle", setting.bases[uav.base].at, base=uav.base))
            for uav in setting.uavs.values()
        }
        # When each team's service began, by the serial of its orders.
        self.began: dict[int, float] = {}
        self._abandoned: set[int] = set()
        self._open: dict[str, dict[int, _Progress]] = {site.id: {} for site in briefing.sites}

    def learn(self, news: News) -> list[str]:
        """Take in one message, and give the triggers that it stands for."""
        match news:
            case Status():
                return self._learn_status(news)
            case TargetNews():
                return self._learn_target(news)
            case ThreatNews(hazard=hazard, active=active):
                self.hazards = {name: other for name, other in self.hazards.items() if name != hazard.id}
                self.hazards |= {hazard.id: hazard} if active else {}
                for target in self._open:
                    self._forgive(target)
                return ["threat"]
            case Handover():
                self.uavs[news.uav].done.add(news.order)
                progress = self._progress(news.target, news.period)
                progress.delivered = total([progress.delivered, news.delivered])
                progress.collected = total([progress.collected, news.collected])
            case Served(target=target, period=period):
                self._progress(target, period).served = True
                if self.sites[target].region is None:
                    self._open.pop(target, None)
            case Skipped():
                self.uavs[news.uav].done.add(news.order)
                if self.sites[news.target].team:
                    self._abandoned.add(news.order)
                self._progress(news.target, news.period).attempts[news.uav] += _ATTEMPTS.get(news.reason, 1)
                return ["skip"]
        return []

    def _learn_status(self, status: Status) -> list[str]:
        record = self.uavs[status.uav]
        record.status = status
        record.commands = [command for command in record.commands if command.plan >= status.plan]
        if status.routine:
            return []
        if status.phase == "working" and status.target and status.order and self.sites[status.target].team:
            self.began[status.order] = status.t
        return ["failure"] if status.phase in LOST else ["landing"] if status.phase == "landed" else []

    def _learn_target(self, news: TargetNews) -> list[str]:
        site = news.site
        if site.id not in self.sites:
            self._open[site.id] = {}
        self.sites[site.id] = site
        if "cancellation" in news.changes:
            self._open.pop(site.id, None)
        triggers = [trigger for change in news.changes if (trigger := _TRIGGERS.get(change, change))]
        if triggers:
            self._forgive(site.id)
        return triggers

    def outlook(self, situation: Situation) -> Situation:
        """What the planner is told. A mirror that knows the future can add to it."""
        return situation

    def note(self, command: Command) -> None:
        self.uavs[command.uav].commands.append(command)

    def _progress(self, target: str, period: int) -> _Progress:
        periods = self._open.get(target, {})
        return periods.get(period) or periods.setdefault(period, _Progress())

    def _forgive(self, target: str) -> None:
        for progress in self._open.get(target, {}).values():
            progress.attempts.clear()

    @property
    def is_at_rest(self) -> bool:
        """No need is open, and no UAV is out."""
        return not self._open and all(record.status.phase not in IN_SORTIE for record in self.uavs.values())

    def is_open(self, target: str, period: int) -> bool:
        return target in self._open and not self._progress(target, period).served

    def has_fallen_through(self, order: Order) -> bool:
        """Whether a member of its crew has skipped it, or was lost before its own part was done."""
        crew = (self.uavs[name] for name in order.crew)
        is_short = any(member.status.phase in LOST and order.serial not in member.done for member in crew)
        return is_short or order.serial in self._abandoned

    def needs(self, time: float) -> Iterator[Need]:
        """The needs that are open at `time`, and the periodic ones still to come."""
        for target in self._open:
            site = self.sites[target]
            for period in periods_of(site, self.setting, max(time, site.appeared)):
                progress = self._progress(target, period)
                if not progress.served:
                    demand, pickup = without(site.demand, progress.delivered), without(site.pickup, progress.collected)
                    barred = frozenset([uav for uav, count in progress.attempts.items() if count >= MOST_ATTEMPTS])
                    yield Need(site, demand, pickup, period, barred)
