"""The title of each check, and what its failure means. The terminal and the documents use the same words."""

from typing import NamedTuple

from seal_assess.inference.checks.check import Check
from seal_assess.observations.kinds import all_kinds


class Meaning(NamedTuple):
    title: str
    failure: str
    remedy: str = "The working group should revise the assessment model."  # Where its failure withholds a quota.

    @property
    def subject(self) -> str:
        """The title within a sentence."""
        return f"\u201c{self.title}\u201d"


_ANOTHER_OPTIMUM = "Another optimum may give another quota."
_MEANINGS = {
    "catch_guard": Meaning("Catches within the stock", "In some year the catch is larger than the modelled stock."),
    "gradient": Meaning("Convergence of the fit", "The search for the best fit did not finish."),
    "hessian": Meaning("Determined parameters", "The data do not determine all the parameters."),
    "bounds": Meaning(
        "Parameters within their limits",
        "A parameter is at the end of its allowed range, so a quota is less safe than its probabilities say.",
    ),
    "starts": Meaning("Agreement between searches", _ANOTHER_OPTIMUM),
    "jitter": Meaning("Search for a better fit", _ANOTHER_OPTIMUM),
    "solutions": Meaning(
        "Separate solutions", "The data allow several solutions, and another of them may give another quota."
    ),
    **{
        f"{kind.key}_fit": Meaning(
            f"Fit to the {kind.label}s",
            f"The model does not follow the {kind.label}s. The intervals are too narrow, so a quota is less safe than "
            "its probabilities say.",
            f"The working group should check the {kind.label}s, and find a model that follows them.",
        )
        for kind in all_kinds()
    },
    "precision": Meaning(
        "Precision",
        "The interval is too wide to give a status or a quota.",
        "More surveys, or samples of ages, are needed to narrow the estimate.",
    ),
    "plausible_rates": Meaning(
        "Plausible birth and death rates",
        "The estimate requires birth or death rates that no real stock is known to have.",
        "The working group should revise what the model assumes about births and deaths.",
    ),
    "prior_dependence": Meaning(
        "Stock size under another assumed starting stock",
        "The stock size depends on an assumption about its first year more than on the data, so any quota does too.",
        "Data that determine the size of the stock are needed, such as samples of ages.",
    ),
    "rhat": Meaning("Agreement between chains", "The simulation of the uncertainty did not settle."),
    "ess": Meaning("Number of effective draws", "The simulation of the uncertainty was too short."),
    "divergences": Meaning(
        "Accuracy of the sampler", "The simulation of the uncertainty may have missed some possibilities."
    ),
    "posterior": Meaning(
        "Simulation of the uncertainty",
        "The simulation of the uncertainty did not settle. The probabilities come from the fit, and are approximate.",
        "The working group should repeat the calculation with a longer simulation or a simpler model.",
    ),
    "sustainable": Meaning(
        "Sustainability of the catch",
        "The catch may take the stock below Nlim.",
        "The working group must decide whether to adopt a smaller catch.",
    ),
    "status_robust": Meaning(
        "Status under other assumptions",
        "The status depends on a prior or an assumption.",
        "The working group must settle that assumption, or the managers must choose another reference size.",
    ),
    "quota_robust": Meaning(
        "Catch under other assumptions",
        "The catch is not shown to keep the stock above Nlim under every alternative.",
        "The working group must decide whether to adopt a smaller catch.",
    ),
    "as_tested": Meaning(
        "Agreement with the test of the procedure",
        "No test by simulation shows that the procedure is safe in the present situation.",
        "The working group should test the procedure by simulation, with the present data.",
    ),
    "retrospective": Meaning(
        "Stability as new surveys arrive",
        "Earlier estimates were revised substantially when new surveys arrived. The next survey may do the same.",
        "The working group should find a model whose estimates stay steady as surveys are added.",
    ),
}


def meaning_of(kind: str) -> Meaning:
    return _MEANINGS.get(kind) or Meaning(kind, "The full report has the details.")


def meaning_of_failure(check: Check) -> Meaning:
    meaning = meaning_of(check.kind)
    if check.how == "untested":
        failure = "This could not be tested, because the model has no result under another assumption."
        return Meaning(meaning.title, failure, "The working group should find out why the model fails in that test.")
    if check.how == "recent_fecundity":
        failure = "The forecast has more births than the newest data on reproduction show."
        return Meaning(meaning.title, failure, "The working group must decide whether the fall in births will last.")
    return meaning
