"""What a check is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.checks import CheckSettings


@dataclass(frozen=True)
class Check:
    """No code reads the message. Where several figures are judged, `value` is one that decides the result."""

    name: str
    passed: bool
    message: str
    value: float | None = None
    limit: float | None = None
    made: bool = True
    pending: bool = False  # It was not made, and a later step will make it.
    # "untested": a fit or an alternative that it needs has no result. "recent_fecundity": that part of it failed.
    # "chance": it is beyond its limit, but by no more than chance explains, so it has neither passed nor failed.
    how: Literal["", "untested", "recent_fecundity", "chance"] = ""
    member: str | None = None  # Of an ensemble, whose name then begins the check's.

    def __iter__(self) -> Iterator[str | bool]:
        """A released program may unpack a check as these three."""
        return iter((self.name, self.passed, self.message))

    @property
    def status(self) -> Literal["passed", "failed", "not_made"]:
        if not self.made:
            return "not_made"
        return "passed" if self.passed else "failed"

    @property
    def kind(self) -> str:
        """What is checked. It differs from the name only for a member of an ensemble."""
        return self.name.removeprefix(f"{self.member}.") if self.member else self.name


def of_member(member: str, check: Check) -> Check:
    """A member's check, as its ensemble lists it."""
    return replace(check, name=f"{member}.{check.name}", member=member)


def not_made(name: str, why: str) -> Check:
    """It has not passed, and it has not failed."""
    return Check(name, False, f"Not tested: {why}.", made=False)


def disabled(name: str) -> Check:
    return not_made(name, f"checks.{name} is null")


def failed_among(checks: Iterable[Check]) -> list[Check]:
    return [check for check in checks if check.status == "failed"]


def check_named(checks: Iterable[Check], name: str) -> Check | None:
    return next((check for check in checks if check.name == name), None)


def check_limits(config: Config) -> CheckSettings:
    return config.require(SurveyedSettings, "A check").checks
