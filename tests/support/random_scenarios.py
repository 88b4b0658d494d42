"""Seeded random scenarios that mix every feature. Half of them use round numbers, which is where ties hide."""

import random


class Maker:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.seed = seed
        self.is_round = self.rng.random() < 0.5
        self.has_items = self.chance(0.4)
        self.has_teams = self.chance(0.35)
        self.has_regions = self.chance(0.2)
        self.has_motion = self.chance(0.35)
        self.has_height = self.chance(0.15)

    def chance(self, share):
        return self.rng.random() < share

    def number(self, low, high):
        return float(self.rng.randint(low, high)) if self.is_round else self.rng.uniform(low, high)

    def maybe(self, share, **keys):
        return keys if self.chance(share) else {}

    def place(self, reach=10):
        height = [self.number(0, 2)] if self.has_height else []
        return [self.number(-reach, reach), self.number(-reach, reach), *height]

    def goods(self, most=4):
        if self.has_items and self.chance(0.8):
            return {item: self.rng.randint(0, most) for item in ("water", "kit")}
        return {"mass": self.number(1, most), **self.maybe(0.3, volume=self.number(1, 2 * most))}

    def window(self):
        opens = self.number(0, 60)
        return [opens, opens + self.number(0, 50)]

    def velocity(self):
        return [self.number(-25, 25), self.number(-25, 25)]

    def uav(self, name, bases):
        uav = {"id": name, "speed": self.rng.choice([30, 60, 60, 90]), "base": self.rng.choice(bases)}
        uav |= self.maybe(0.3, count=2) | self.maybe(0.25, end=self.rng.choice(bases))
        uav |= self.maybe(0.7, payload=self.number(3, 9)) | self.maybe(0.25, volume=self.number(6, 16))
        uav |= self.maybe(0.4, range=self.number(25, 60)) | self.maybe(0.4, endurance=self.number(30, 90))
        uav |= self.maybe(0.25, sorties=self.rng.randint(1, 2)) | self.maybe(0.3, lands_at_targets=True)
        uav |= self.maybe(0.2, reserve=0.1) | self.maybe(0.5, altitude=self.rng.choice([0.2, 0.6]))
        uav |= self.maybe(0.5, fixed_cost=5, cost_per_km=1, cost_per_kg_km=0.25, value=self.number(1, 3))
        uav |= self.maybe(0.4, detection_radius=self.number(1, 6))
        if self.chance(0.45):
            uav["power"] = {"frame_mass": 1.5, "rotors": 6, "disc_area": 0.2}
            uav |= self.maybe(0.75, battery=self.number(40, 160))
        if self.has_teams:
            uav["role"] = ["relay", "carrier"][int(name[1:]) % 2]
        if self.has_items and self.chance(0.25):
            uav |= {"stock": {"water": 3, "kit": self.rng.randint(0, 4)}, "payload": 8}
            uav.pop("volume", None)
        elif "payload" in uav:
            uav |= self.maybe(0.2, load="full")
        return uav

    def target(self, name):
        target = {"id": name, "at": self.place()}
        target |= self.maybe(0.75, demand=self.goods()) | self.maybe(0.25, pickup=self.goods(2))
        target |= self.maybe(0.15, max_risk=self.number(0, 30))
        if self.has_teams and self.chance(0.5):
            carrier = {"role": "carrier", "work": self.number(0, 5), "after": self.number(0, 5)}
            target["team"] = [{"role": "relay", "work": self.number(0, 10)}, carrier]
        else:
            target |= self.maybe(0.6, service=self.number(1, 6)) | self.maybe(0.25, split=True, demand=self.goods(9))
        if self.has_motion:
            target |= self.maybe(0.5, velocity=self.velocity())
        if self.has_regions and self.chance(0.7):
            return target | {"region": self.rng.choice(["slow", "fast"])}
        target |= {"priority": self.rng.choice("ABC"), "reward": self.number(0, 60)}
        target |= self.rng.choice([{}, {"window": self.window()}, {"due": self.number(5, 80)}])
        return target | self.maybe(0.5, early_cost=0.5, late_cost=2)

    def threat(self):
        x, y = self.place()[:2]
        size = self.number(1, 4)
        notch = [[x, y], [x + size, y], [x + size, y + size], [x + size / 2, y + size / 3], [x, y + size]]
        return self.rng.choice(
            [
                {"kind": "no_fly", "polygon": notch, **self.maybe(0.3, margin=0.5)},
                {"kind": "no_fly", "at": [x, y], "radius": size * 0.75},
                {"kind": "weather", "at": [x + 0.37, y + 0.11], "radius": size, "wind": self.number(1, 5)},
                {"kind": "tower", "at": [x + 0.29, y + 0.13], "radius": size},
                {"kind": "upland", "at": [x + 0.41, y + 0.17], "radius": size, "height": 0.5},
            ]
        )

    def still(self):
        """Everything is known at time 0, nothing changes, and nobody queues for a pad."""
        bases = [f"b{number}" for number in range(self.rng.randint(1, 2))]
        objectives = ["weighted_delay", "distance", "makespan", "profit", "energy", "penalty", "risk_cost"]
        scenario = {
            "seed": self.seed,
            "bases": [
                {"id": name, "at": self.place(4)}
                | self.maybe(0.6, loading=self.number(0, 4), recharge=self.number(0, 8))
                for name in bases
            ],
            "fleet": [self.uav(f"u{number}", bases) for number in range(self.rng.randint(1 + self.has_teams, 4))],
            "targets": [self.target(f"t{number}") for number in range(self.rng.randint(1, 7))],
            "windows": self.rng.choice(["wait", "no_wait", "hard"]),
            "objectives": self.rng.sample(objectives, self.rng.randint(1, 3)),
            "planner": {"evaluations": 300},
            "twin": self.maybe(0.5, delay=self.number(0, 4), command_delay=self.number(0, 2)),
        }
        scenario |= self.maybe(0.3, horizon=self.number(30, 150)) | self.maybe(0.1, soft_limits={"payload": 3})
        scenario |= self.maybe(0.35, threats=[self.threat() for _ in range(self.rng.randint(1, 3))])
        if self.has_items:
            scenario["items"] = {"water": {"mass": 1, "volume": 1}, "kit": {"mass": 0.5, "volume": 2}}
        if self.has_regions:
            shared = {"consumption": 2, "threshold": 1, "reward": {"A": 200, "B": 180}}
            regions = [{"id": "slow", "rate": 0.25, "period": 70}, {"id": "fast", "rate": 1, "period": 50}]
            scenario |= {"horizon": self.number(60, 160), "regions": [region | shared for region in regions]}
        return scenario

    def varied(self, scenario):
        """Path planners, groups and `cost_revenue`."""
        if "threats" in scenario:
            scenario |= self.maybe(0.4, paths={"name": self.rng.choice(["iabc", "abc", "pso"]), "evaluations": 200})
        if self.chance(0.15):
            scenario["objectives"][0] = "cost_revenue"
        if self.has_teams or self.chance(0.7):
            return scenario
        fleet, count = scenario["fleet"], self.rng.randint(1, 2)
        bases = {name: fleet[0].get(name, fleet[0]["base"]) for name in ("base", "end")}
        for number, kind in enumerate(fleet):
            kind |= bases | {"role": "carrier" if number < count else self.rng.choice(["carrier", "imager", "relay"])}
        for target in scenario["targets"]:
            target.pop("split", None)
        return scenario | {"groups": {"count": min(count, len(fleet))}}

    def event(self, scenario):
        time, target = self.number(0, 60), self.rng.choice(scenario["targets"])
        changes = [{"demand": self.goods()}, {"at": self.place()}, {"velocity": self.velocity()}]
        if "region" not in target:
            changes += [{"priority": self.rng.choice("ABC")}, {"window": self.window()}]
        kind = self.rng.choice(scenario["fleet"])
        return {"time": time} | self.rng.choice(
            [
                *({"target": target["id"], "set": change} for change in changes),
                {"target": target["id"], "cancel": True},
                {"uav": kind["id"] + "-1" * ("count" in kind), "fail": True},
                {"link_down": self.number(1, 20)},
            ]
        )

    def changing(self):
        """Needs appear, move, hide and change; threats come and go; UAVs fail; the link is poor."""
        scenario = self.still()
        for target in scenario["targets"]:
            target |= self.maybe(0.4, appears=self.number(1, 50)) | self.maybe(0.15, hidden=True)
            if self.has_motion and "velocity" not in target:
                target |= self.maybe(0.5, track=[{"time": t, "at": self.place()} for t in (20, 45, 90)])
        for threat in scenario.get("threats", []):
            starts = self.number(0, 40) * self.chance(0.7)
            threat |= {"from": starts} | self.maybe(0.5, until=starts + self.number(1, 40))
        for base in scenario["bases"]:
            base |= self.maybe(0.4, pads=1)
        scenario["events"] = [self.event(scenario) for _ in range(self.rng.randint(0, 5))]
        scenario |= self.maybe(0.1, failures={"mean_time_between": 150})
        scenario["twin"] |= self.maybe(0.3, jitter=self.number(1, 4)) | self.maybe(
            0.3, loss=self.rng.choice([0.2, 0.5])
        )
        scenario["twin"] |= self.maybe(0.2, period=self.number(2, 9)) | self.maybe(0.15, predict=False)
        scenario["replan"] = self.maybe(0.3, latency=self.number(0, 2)) | self.maybe(0.15, every=self.number(5, 20))
        scenario["replan"] |= self.maybe(0.15, min_interval=self.number(1, 6))
        scenario["replan"] |= self.maybe(0.3, mode=self.rng.choice(["insert", "insert", "none"]))
        return scenario


def still_scenario(seed):
    maker = Maker(seed)
    return maker.varied(maker.still())


def changing_scenario(seed):
    maker = Maker(seed)
    return maker.varied(maker.changing())


def plain_scenario(seed):
    """Whole visits by single UAVs to targets at rest, some of which appear in flight."""
    maker = Maker(seed)
    maker.has_teams = maker.has_regions = maker.has_motion = False
    scenario = maker.still()
    scenario["targets"] = [
        maker.target(f"t{number}") | {"split": False, "max_risk": None} | maker.maybe(0.3, appears=maker.number(1, 30))
        for number in range(12)
    ]
    scenario["fleet"] = [uav | {"battery": None, "load": "planned"} for uav in scenario["fleet"]]
    return scenario
