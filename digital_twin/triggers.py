"""When the twin replans."""

import math
from collections.abc import Callable

from digital_twin.timing import Rank, Scheduler
from scenarios.schema.command import Replan

# Replans in a row with nothing served and nothing new, after which their cause is ignored until there is. Without
# this, a twin that keeps changing its mind on stale positions could keep a mission without a horizon alive for ever.
MOST_FRUITLESS = {"every": 1000, "skip": 200, "landing": 200}


class Triggers:
    """Gathers the causes of the next replan, and calls `replan(triggers, lines)`, which gives the time it takes."""

    def __init__(
        self, rules: Replan, clock: Scheduler, horizon: float, replan: Callable[[list[str], list[int]], float]
    ) -> None:
        self._rules, self._clock, self._horizon, self._replan = rules, clock, horizon, replan
        self._causes: dict[str, None] = {}
        self._lines: list[int] = []
        self._free_from = 0.0
        self._is_queued = self._awaits_tick = False
        self._fruitless = dict.fromkeys(MOST_FRUITLESS, 0)
        self._ticks = 0
        if rules.every:
            self._set_timer(rules.every)

    def notice(self, trigger: str, line: int) -> None:
        if self._fruitless.get(trigger, 0) >= MOST_FRUITLESS.get(trigger, math.inf):
            return
        self._lines.append(line)
        if trigger in self._rules.triggers:
            self._request(trigger)
        elif self._rules.every and not self._awaits_tick:
            # The timer alone keeps no run alive, but news that waits for it does.
            self._awaits_tick = True
            self._clock.at(self._ticks * self._rules.every, Rank.NEWS, lambda: None)

    def see_progress(self) -> None:
        self._fruitless = dict.fromkeys(MOST_FRUITLESS, 0)

    def _set_timer(self, every: float) -> None:
        self._ticks += 1
        if self._ticks * every <= self._horizon:
            self._clock.at(self._ticks * every, Rank.NEWS, lambda: self._tick(every), vital=False)

    def _tick(self, every: float) -> None:
        if self._awaits_tick or self._fruitless["every"] < MOST_FRUITLESS["every"]:
            self._request("every", vital=self._awaits_tick)
        self._awaits_tick = False
        self._set_timer(every)

    def _request(self, cause: str, *, vital: bool = True) -> None:
        self._causes[cause] = None
        if vital or not self._is_queued:
            self._is_queued = True
            self._clock.at(max(self._clock.now, self._free_from), Rank.REPLAN, self._start, vital=vital)

    def _start(self) -> None:
        now = self._clock.now
        if not self._causes or now < self._free_from:
            return
        causes, lines = list(self._causes), self._lines
        self._causes, self._lines, self._is_queued = {}, [], False
        for cause in self._fruitless.keys() & causes:
            self._fruitless[cause] += 1
        if now <= self._horizon:
            self._free_from = now + max(self._rules.min_interval, self._replan(causes, lines))
