"""The parameters of the built-in planners. They stand apart so that a scenario is checked without any kernel."""

from scenarios.schema import values as v
from scenarios.schema.values import Model, key


class NoParameters(Model):
    pass


class IpgaParameters(Model):
    population: int = key("Individuals, in groups of ten.", 100, ge=10, le=100_000, multiple_of=10)


class IpgaGParameters(IpgaParameters):
    k1: v.Share = key("Chance to recombine the order, up to the mean fitness.", 0.7)
    k2: v.Share = key("The same chance at the best fitness.", 0.4)
    k3: v.Share = key("Chance to modify the breaks, up to the mean fitness.", 0.1)
    k4: v.Share = key("The same chance at the best fitness.", 0.05)
