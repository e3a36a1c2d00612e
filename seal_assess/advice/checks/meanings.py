"""The title of each check, and what its failure means. The terminal and the documents use the same words."""

from typing import NamedTuple

from seal_assess.observations.kinds import all_kinds


class Meaning(NamedTuple):
    title: str
    failure: str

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
        )
        for kind in all_kinds()
    },
    "precision": Meaning("Precision", "The interval is too wide to give a status or a quota."),
    "plausible_rates": Meaning(
        "Plausible birth and death rates",
        "The estimate requires birth or death rates that no real stock is known to have.",
    ),
    "prior_dependence": Meaning(
        "Stock size under another assumed starting stock",
        "The stock size depends on an assumption about its first year more than on the data, so any quota does too.",
    ),
    "rhat": Meaning("Agreement between chains", "The simulation of the uncertainty did not settle."),
    "ess": Meaning("Number of effective draws", "The simulation of the uncertainty was too short."),
    "divergences": Meaning(
        "Accuracy of the sampler", "The simulation of the uncertainty may have missed some possibilities."
    ),
    "posterior": Meaning(
        "Simulation of the uncertainty",
        "The simulation of the uncertainty did not settle. The probabilities come from the fit, and are approximate.",
    ),
    "sustainable": Meaning("Sustainability of the catch", "The catch may take the stock below Nlim."),
    "status_robust": Meaning(
        "Status under other assumptions",
        "The status depends on a prior or an assumption, or could not be tested under one.",
    ),
    "quota_robust": Meaning(
        "Catch under other assumptions", "The catch is not shown to keep the stock above Nlim under every alternative."
    ),
    "as_tested": Meaning(
        "Agreement with the test of the procedure",
        "No closed loop shows that this quota is safe in the present situation.",
    ),
    "retrospective": Meaning(
        "Stability as new surveys arrive",
        "Earlier estimates were revised substantially when new surveys arrived. The next survey may do the same.",
    ),
}


def meaning_of(kind: str) -> Meaning:
    return _MEANINGS.get(kind) or Meaning(kind, "The full report has the details.")
