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


class _NotMade(Check):
    @property
    def status(self) -> Literal["not_made"]:
        return "not_made"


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
