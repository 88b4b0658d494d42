"""The unit of each metric that has one."""

UNITS = {
    "weighted_delay": "weight·min",
    **dict.fromkeys(("distance", "position_error", "target_position_error"), "km"),
    **dict.fromkeys(("makespan", "last_landing", "mission_time", "information_age", "response_time"), "min"),
    **dict.fromkeys(("energy", "energy_balance"), "Wh"),
}


def with_unit(metric: str) -> str:
    return f"{metric} ({UNITS[metric]})" if metric in UNITS else metric
