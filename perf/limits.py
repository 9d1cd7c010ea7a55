"""Judges figures that were measured in several rounds against their limits."""

import statistics
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    name: str
    figures: list[float]
    """One for each round."""
    limit: float
    at_most: bool = True

    @property
    def median(self) -> float:
        return statistics.median(self.figures)

    @property
    def is_met(self) -> bool:
        if self.at_most:
            return self.median <= self.limit
        return self.median >= self.limit


def print_verdicts(checks: list[Check]) -> int:
    """Returns the exit status, which is 1 if any limit is missed."""
    print(f"{'':40} {'median':>8} {'least':>8} {'most':>8}  target")
    for check in checks:
        spread = f"{check.median:8.4g} {min(check.figures):8.4g} {max(check.figures):8.4g}"
        relation = "<=" if check.at_most else ">="
        verdict = "met" if check.is_met else "MISSED"
        print(f"{check.name:40} {spread}  {relation} {check.limit:<5} {verdict}")
    return 0 if all(check.is_met for check in checks) else 1
