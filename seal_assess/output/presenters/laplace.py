"""The check of the Laplace approximation."""

from seal_assess.output.listings import FINE, Columns, Listing, formatted, number, of_rows
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.laplace import LaplaceCheck

_COLUMNS: Columns = {
    **dict.fromkeys(("objective", "sampled_objective", "monte_carlo_se", "difference"), FINE),
    "method": number,
    "pareto_k": formatted(".2f"),
    "latent_states": number,
}


class LaplacePresenter(StudyPresenter[LaplaceCheck], of=LaplaceCheck):
    def listings(self) -> list[Listing]:
        return [of_rows("The approximation and the integral", self.result.rows, _COLUMNS)]

    def figures(self) -> Figures:
        return {}
