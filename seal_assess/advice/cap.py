"""The cap: this program's addition to the control rule of 2005. It lowers the rule's catch to one that is safe."""

from seal_assess.advice.options import CappedBy, SolvedCatch, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.rule import DataStatus, Rule
from seal_assess.inference.checks.check import check_limits
from seal_assess.inputs.settings.advice import CAPPED
from seal_assess.inputs.settings.forecast import Catch


def is_capped(planner: Planner) -> bool:
    """A fit's probabilities are too high just where a cap would act."""
    return planner.settings.cap and planner.forecaster.wholly_sampled


def lowered(quota: SolvedCatch, limit: SolvedCatch | None, by: CappedBy) -> SolvedCatch:
    """With the same share of pups. A limit that prints as zero leaves no catch."""
    if limit is None or limit.total >= quota.total:
        return quota
    if not limit.printed[0]:
        return SolvedCatch(Catch(), None, by)
    return SolvedCatch(split(limit.total, quota.pup_share), limit.error, by)


def _if_data_rich(planner: Planner, status: DataStatus, pup_share: float) -> SolvedCatch | None:
    """At this share of pups it is no larger than the data-rich quota, either in seals or in adult equivalents."""
    rich = planner.quota(planner.rule(status._replace(data_rich=True)))
    if rich is None:
        return None
    of_rich, of_capped = (1 - share + share / planner.settings.pups_per_adult for share in (rich.pup_share, pup_share))
    factor = min(of_rich / of_capped, 1.0)
    return SolvedCatch(split(factor * rich.total, pup_share), rich.error and factor * rich.error)


def capped_quota(planner: Planner, rule: Rule, status: DataStatus) -> SolvedCatch | None:
    """Under the two limits that need no alternatives. None where the rule gives no figure."""
    quota = planner.quota(rule)
    if quota is None or not quota.total:
        return quota
    pup_share = quota.pup_share if rule == "pbr" else planner.settings.pup_share
    if status.old_reproduction:
        quota = lowered(quota, _if_data_rich(planner, status, pup_share), "old_data")
    if (limit := check_limits(planner.config).sustainable) and not planner.is_sustainable(quota.catch):
        quota = lowered(quota, planner.safe_catch(limit, pup_share), "sustainable")
    return quota


def rule_quota(planner: Planner, rule: Rule, status: DataStatus) -> SolvedCatch | None:
    """The figure by which an advice, its alternatives and the steps of a change are compared."""
    return capped_quota(planner, rule, status) if is_capped(planner) else planner.quota(rule)


def solved_catches(planner: Planner, status: DataStatus) -> dict[str, SolvedCatch | None]:
    """All that an advice lists, and that must therefore be precise."""
    found = {name: planner.quota(name) for name in planner.solved_names(status)}
    if (quota := rule_quota(planner, planner.rule(status), status)) and quota.capped_by:
        found[CAPPED] = quota
    return found
