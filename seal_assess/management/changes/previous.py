"""An earlier advice, as its file has it."""

from pathlib import Path
from typing import NamedTuple

from seal_assess.advice.checks.verdict import SetBy, is_supported, set_by
from seal_assess.advice.options import rounded_down
from seal_assess.inputs.results import StoredAdvice


class Previous(NamedTuple):
    path: Path
    advice: StoredAdvice

    @property
    def error(self) -> float | None:
        """The Monte Carlo error of its quota."""
        option = self.advice.options.get(self.advice.advised.option or "")
        return option.monte_carlo_se if option else None

    @property
    def quota(self) -> int | None:
        """As it was printed."""
        total = self.advice.advised.total
        return None if total is None else rounded_down(total, self.error)

    @property
    def set_by(self) -> SetBy:
        return set_by(self.advice.advised.rule)

    @property
    def supported(self) -> bool:
        statuses = {check.name: check.status for check in self.advice.checks}
        return is_supported(self.set_by, self.advice.advised.total, statuses)

    @property
    def procedure(self) -> str | None:
        return (self.advice.procedure or {}).get("name")

    @property
    def method(self) -> str:
        return self.advice.method or ("posterior" if self.advice.basis == "posterior" else "fit")
