"""What a check is."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.checks import CheckSettings


class Check(NamedTuple):
    name: str
    passed: bool
    message: str

    @property
    def status(self) -> Literal["passed", "failed", "not_made"]:
        return "passed" if self.passed else "failed"

    @property
    def kind(self) -> str:
        """What is checked. It differs from the name only for a member of an ensemble."""
        return self.name

    @property
    def member(self) -> str | None:
        return None


class _NotMade(Check):
    @property
    def status(self) -> Literal["not_made"]:
        return "not_made"


class _OfMember(Check):
    own: Check
    member_name: str

    @property
    def status(self) -> Literal["passed", "failed", "not_made"]:
        return self.own.status

    @property
    def kind(self) -> str:
        return self.own.name

    @property
    def member(self) -> str:
        return self.member_name


def of_member(member: str, check: Check) -> Check:
    """A member's check, as its ensemble lists it."""
    listed = _OfMember(f"{member}.{check.name}", check.passed, check.message)
    listed.own = check
    listed.member_name = member
    return listed


def not_made(name: str, why: str) -> Check:
    """It has not passed, and it has not failed."""
    return _NotMade(name, False, f"Not tested: {why}.")


def disabled(name: str) -> Check:
    return not_made(name, f"checks.{name} is null")


def failed_among(checks: Iterable[Check]) -> list[Check]:
    return [check for check in checks if check.status == "failed"]


def check_named(checks: Iterable[Check], name: str) -> Check | None:
    return next((check for check in checks if check.name == name), None)


def check_limits(config: Config) -> CheckSettings:
    return config.require(SurveyedSettings, "A check").checks
