"""A sweep."""

import math
from functools import partial

from seal_assess.inputs.config import Config
from seal_assess.output.listings import FINE, Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.courses import overlay
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.summary import Failed
from seal_assess.studies.sweep import Sweep
from seal_assess.studies.sweep_plan import label_of

_MOST_ROWS = 30
_CRITERIA = {"aic": "the benchmark's AIC", "marginal_aic": "the marginal AIC", "hindcast": "the hindcast's log score"}
_COLUMNS: Columns = {
    "model": number,
    **dict.fromkeys(("objective", "nll_pups"), formatted(".2f")),
    "k": number,
    **dict.fromkeys(("aic", "delta_aic"), formatted(".1f")),
    "weight": FINE,
    "marginal_aic": number,
    **dict.fromkeys(("hindcast", "mase"), formatted(".2f")),
    "total": whole,
    "failed_checks": number,
}


class SweepPresenter(StudyPresenter[Sweep], of=Sweep):
    def title(self, config: Config) -> str:
        return config.stock.name

    def listings(self) -> list[Listing]:
        rows = []
        for variant, row in zip(self.result.variants, self.result.rows, strict=True):
            if isinstance(variant.fit, Failed):
                row["failed_checks"] = variant.fit.reason
            else:
                row["marginal_aic"] = f"{variant.fit.marginal_aic:.1f} ({row['marginal_aic_group']})"
            row["model"] = variant.label
            rows.append(row)
        rank = self.result.rank
        rows.sort(key=lambda row: (not row["converged"], row[f"{rank}_group"] or math.inf, row[f"delta_{rank}"] or 0))
        footnote = "Total is the stock in the last data year. The marginal AIC's group stands in brackets."
        if len(rows) > _MOST_ROWS:
            footnote += f" These are the first {_MOST_ROWS} of {len(rows)}; sweep.csv has all."
        return [of_rows(f"Models, by {_CRITERIA[rank]}", rows[:_MOST_ROWS], _COLUMNS, footnote)]

    def figures(self) -> Figures:
        sweep = self.result
        best = [(sweep.variants[place], history) for place, history in sweep.histories.items()]
        labels = [each.labels for each, _ in best] or [{}]
        varied = [key for key in labels[0] if key == "model" or any(each[key] != labels[0][key] for each in labels)]
        named = []
        for rank, (each, history) in enumerate(best, 1):
            failed = ", fails a check" if each.fit.failed_checks else ""
            score = f"{getattr(each.fit, sweep.rank):.1f}{failed}"
            named.append((f"{rank}. ({score}) {label_of({key: each.labels[key] for key in varied})}", history))
        name = style.label(sweep.config.stock.name, 50) if sweep.config else ""
        title = f"{name}: the best models by {_CRITERIA[sweep.rank]} (in brackets), with 95% bands"
        return {
            "sweep": partial(overlay, None, title, named, bands=len(named), legend_columns=1, surveyed=sweep.config)
        }
