"""Which catch is advised, and why: the one that the control rule picks, or the one that the group has adopted."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from seal_assess.advice.options import CappedBy, CatchOption, Unmet
from seal_assess.advice.planner import Planner, goal_of
from seal_assess.advice.rule import LABELS, DataStatus, Rule
from seal_assess.advice.standing import Standing, standing_of
from seal_assess.advice.timing import advice_settings, first_catch_year
from seal_assess.inference.checks.check import Check, check_named, failed_among
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import CAPPED
from seal_assess.notes import Note, result_warning
from seal_assess.prose import seals_in_two_digits, years_text
from seal_assess.result import Cells


class _Advised(NamedTuple):
    rule: Rule | Literal["undetermined", "adopted", "procedure"]
    option: str | None  # None where there is no quota.
    total: float | None
    reason: str


class Advised(_Advised):
    """The calculated catch. The outcome says whether it is advice."""

    capped_by: CappedBy | None = None  # Not a field, since a released program may unpack the four others.

    def cells(self) -> Cells:
        return self._asdict() | {"capped_by": self.capped_by}


_UNCONVERGED = Advised("undetermined", None, None, "No quota can be given. The sampler did not converge.")
_IMPRECISE = Advised(
    "undetermined", None, None, "No quota can be given. The estimate is too imprecise to give a status."
)


def _grounds(config: Config, rule: Rule, standing: Standing | None) -> str:
    if rule == "no_recent_survey" or standing is None:
        return "The stock has no recent accurate survey."
    if rule == "below_n_lim":
        return f"The stock is {standing.qualified()}."
    if rule == "pbr":
        # Only Nlim parts this row from another.
        standing = standing._replace(close_to="n_lim" if standing.close_to == "n_lim" else None)
        return f"The stock is data-poor and {standing.qualified('above Nlim')}. The rule gives PBR."
    point, year, probability = goal_of(config, rule)
    return (
        f"The stock is data-rich and {standing.qualified()}. The rule asks for a probability of {probability:g} that "
        f"it is above {LABELS[point]} in {year}."
    )


def _dates(config: Config, status: DataStatus) -> str:
    year = advice_settings(config).year or config.data.last_year
    newest = status.newest_survey
    survey = f"the newest survey, of {newest}, is {years_text(year - newest)} old" if newest else "there is no survey"
    return f"This is for advice year {year}; {survey}."


def quota_sentence(config: Config, chosen: CatchOption, exact: bool = False) -> str:
    total, pups, adults = chosen.printed
    quota = f"At most {total:,} seals a year from {first_catch_year(config)}: {pups:,} pups and {adults:,} adults."
    if exact:
        return quota
    if chosen.monte_carlo_se is None:
        return f"{quota} This figure is approximate."
    return f"{quota} The Monte Carlo error is {seals_in_two_digits(chosen.monte_carlo_se)}."


def too_imprecise(checks: Iterable[Check]) -> bool:
    return any(check.kind == "precision" for check in failed_among(checks))


def catch_by_rule(
    planner: Planner,
    options: Mapping[str, CatchOption | Unmet],
    status: DataStatus,
    checks: Sequence[Check],
    several_solutions: bool,
) -> tuple[Advised, Standing | None]:
    """The advice, and the stock's place among the reference points, which an imprecise estimate does not have."""
    config = planner.config
    imprecise = too_imprecise(checks)
    rule = planner.usable_rule(status, imprecise)
    dates = _dates(planner.config, status)
    standing = None if imprecise else standing_of(planner, several_solutions)
    if check_named(failed_among(checks), "posterior"):
        return _UNCONVERGED, None
    if rule is None:
        return _IMPRECISE, None
    grounds = _grounds(config, rule, standing)
    chosen = options.get(rule)
    if rule in ("below_n_lim", "no_recent_survey") or chosen is None:
        return Advised(rule, "zero", 0.0, f"No catch. {grounds} {dates}"), standing
    if isinstance(chosen, CatchOption):
        return Advised(rule, rule, chosen.total, f"{quota_sentence(config, chosen)} {grounds} {dates}"), standing
    if chosen.unlimited:
        return Advised(rule, None, None, f"No quota can be given. {grounds} {chosen.reason} {dates}"), standing
    return Advised(rule, "zero", 0.0, f"No catch. {grounds} {chosen.reason} {dates}"), standing


def rule_beside(by_rule: Advised, option: CatchOption | Unmet | None) -> str:
    """For an advice that does not follow the control rule. `option` is the one that the rule picks."""
    if by_rule.total is None or not isinstance(option, CatchOption):
        return "The control rule itself gives no quota."
    return f"The control rule itself gives {f'{option.printed[0]:,} seals' if option.total else 'no catch'}."


def adopted_catch(
    planner: Planner, options: Mapping[str, CatchOption | Unmet], by_rule: Advised, standing: Standing | None
) -> Advised | Note | None:
    """The group's own choice, if it has made one. Where that cannot be advised, a warning says why."""
    if (adopted := planner.settings.adopted) is None:
        return None
    name = adopted.option
    chosen = options[name]
    obstacle = None
    if name != "zero" and standing is None:
        obstacle = "the stock has no status"
    elif name != "zero" and by_rule.total is None:
        obstacle = "no quota can be given"
    elif isinstance(chosen, Unmet) and chosen.unlimited:
        obstacle = "its goal sets no limit on the catch"
    if obstacle:
        return result_warning(f"The option that the group adopted ({name}) is not advised, because {obstacle}.")
    grounds = (
        f"The group has adopted the option {name}. Its reason is: \u201c{adopted.reason}\u201d "
        f"{rule_beside(by_rule, options.get(by_rule.option or ''))}"
    )
    if isinstance(chosen, Unmet):
        return Advised("adopted", "zero", 0.0, f"No catch. {chosen.reason} {grounds}")
    opening = quota_sentence(planner.config, chosen, name in planner.given_catches) if chosen.total else "No catch."
    return Advised("adopted", name, chosen.total, f"{opening} {grounds}")


_LIMITS = {
    "sustainable": "the largest catch that passes the check sustainable",
    "quota_robust": "the largest catch that passes the check quota_robust",
    "old_data": "what the rule would give if the data on reproduction were recent",
}


def capped_catch(config: Config, by_rule: Advised, chosen: CatchOption, by: CappedBy) -> Advised:
    opening = quota_sentence(config, chosen) if chosen.total else "No catch."
    reason = f"{opening} The cap lowers the control rule's catch to {_LIMITS[by]}."
    advised = Advised(by_rule.rule, advice_settings(config).free_name(CAPPED), chosen.total, reason)
    advised.capped_by = by
    return advised
