"""A closed-loop evaluation."""

from functools import partial

from seal_assess.inputs.config import Config
from seal_assess.management.closed_loop.evaluation import Evaluation
from seal_assess.management.closed_loop.meaning import scope_in_words
from seal_assess.output.listings import FINE, Block, Columns, Line, Listing, formatted, number, of_rows, quota
from seal_assess.output.plots import mse as plots
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.prose import years_text
from seal_assess.result import Cells

_PERCENT = formatted(".0%")
_SHARE = formatted(".2f")
_CASE: Columns = {"case": number}
_VERDICTS: Columns = {
    **_CASE,
    **dict.fromkeys(("set", "verdict"), number),
    "mean_catch": quota,
    **dict.fromkeys(("added_risk", "prob_halved", "replicates"), number),
}
_PERIODS: Columns = {**_CASE, **dict.fromkeys(("years 1-10", "years 11-30", "years 31 on"), FINE)}
_RISKS: Columns = {
    **_CASE,
    **dict.fromkeys(("prob1", "prob2", "prob3"), FINE),
    **dict.fromkeys(("hunted_below_limit", "above_n_70"), _PERCENT),
    **dict.fromkeys(("final_median", "final_5th"), _SHARE),
}
_YIELD: Columns = {
    **_CASE,
    "first_quota": lambda cell: cell,
    "mean_catch": quota,
    "gain": lambda cell: cell,
    **dict.fromkeys(("closed_years", "quota_change", "failed_fits"), _PERCENT),
    "estimate_bias": formatted("+z.0%"),
    "estimate_error": _PERCENT,
}


def _by_period(row: Cells) -> Cells:
    risks = (row[f"added_risk_{term}"] for term in ("short", "medium", "long"))
    return dict(zip(list(_PERIODS)[1:], risks, strict=True))


def _with_intervals(row: Cells) -> Cells:
    shown = {
        name: f"{row[name]:.3f} ({row[f'{name}_lower']:.3f}-{row[f'{name}_upper']:.3f})"
        for name in ("added_risk", "prob_halved")
    }
    needed = f" (needs {row['replicates_needed']:,})" if row["replicates_needed"] else ""
    return row | shown | {"replicates": f"{row['replicates']:,}{needed}"}


class EvaluationPresenter(StudyPresenter[Evaluation], of=Evaluation):
    def title(self, config: Config) -> str:
        settings = self.result.settings
        return f"{config.stock.name}: {settings.replicates:,} replicates of {years_text(settings.years)} in closed loop"

    def document(self) -> Cells:
        return super().document() | {"tested": self.result.tested.model_dump(mode="json")}

    def _gain(self, row: Cells) -> str:
        if row["procedure"] == self.result.baseline:
            return ""
        return f"{row['gain']:+z,.0f}" + ("" if row["gain_se"] is None else f" ({row['gain_se']:,.0f})")

    def listings(self) -> list[Listing]:
        """The terminal has only what decides. The page has all the tables."""
        return self._all_listings()[-1:]

    def conclusion(self) -> list[Block]:
        verdicts = self.result.figures["verdicts"]
        listed = "; ".join(f"{name} is {verdict}" for name, verdict in verdicts.items() if name != "zero")
        scope = scope_in_words(self.result.tested)
        lines: list[Block] = [Line(each) for each in self.result.findings if each.level != "warning"]
        return [*lines, Line(f"As tested {scope}: {listed}.", "strong", "Result")]

    def _all_listings(self) -> list[Listing]:
        settings = self.result.settings
        order = list(self.result.performances)
        rows = sorted(self.result.rows, key=lambda row: order.index(row["procedure"]))
        # One first column names both, since a table that is too wide for the screen repeats only that column.
        rows = [row | {"case": f"{row['procedure']} in {row['operating_model']}"} for row in rows]
        rows = [row | {"first_quota": quota(row["first_quota"]), "gain": self._gain(row)} for row in rows]
        hunts = [row for row in rows if row["procedure"] != "zero"]
        return [
            of_rows(
                "Risks of being below Nlim",
                rows,
                _RISKS,
                "prob1 is the mean yearly probability of being below Nlim, prob2 that of being below at least once, "
                "and prob3 the largest yearly one. Hunted below limit is the share of the years below Nlim that have "
                "a catch. Above n 70 is the share of all years that are above N70. The final "
                "stock is given as a share of Nmax.",
            ),
            of_rows(
                "Catches and assessments",
                hunts,
                _YIELD,
                f"The gain is the mean catch less that of {self.result.baseline} in the same replicates, with its "
                "standard error in brackets. Quota change is the mean yearly change over the mean quota. "
                "Failed fits include those with no quota. "
                "Bias and error are the medians of the estimated total's relative and absolute relative error.",
            ),
            of_rows("Added risk by period", [row | _by_period(row) for row in hunts], _PERIODS),
            of_rows(
                f"Verdicts over {years_text(settings.years)}, with a limit of {settings.risk:g}",
                [_with_intervals(row) for row in hunts],
                _VERDICTS,
                "Each replicate has a twin, which is the same stock with no hunt. Added risk is the largest yearly "
                "share of replicates that are below Nlim while their twin is not. Prob halved is the share that are "
                "ever both below Nlim and under half of their twin. The 90% intervals are in brackets.",
            ),
        ]

    def figures(self) -> Figures:
        drawers = {"mse_risk": plots.risk, "mse_stock": plots.stock, "mse_catch": plots.catch}
        if self.result.trade_off:
            drawers["mse_trade_off"] = plots.trade_off
        return {name: partial(draw, self.result) for name, draw in drawers.items()}

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        from seal_assess.output.documents.closed_loop import closed_loop_page
        from seal_assess.output.documents.html import html_bytes

        images = {}
        if drawn:
            from seal_assess.output.plots.render import render

            images = render(self.figures(), ["svg"])
        page = closed_loop_page(self.result, self._all_listings()[::-1], self.figures() if drawn else ())
        return {"mse.html": html_bytes(page, images)}
