"""A comparison of monitoring plans."""

from collections.abc import Iterator
from functools import partial

from seal_assess.inputs.config import Config
from seal_assess.management.monitoring.comparison import PlanComparison
from seal_assess.management.monitoring.findings import open_questions
from seal_assess.notes import warnings_among
from seal_assess.output.documents.monitoring import monitoring_page, plan_in_words, plan_listing
from seal_assess.output.listings import Block, Columns, Line, Listing, formatted, note_lines, number, of_rows
from seal_assess.output.plots import monitoring as plots
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.prose import counted
from seal_assess.result import Cells

_PERCENT = formatted(".0%")
_OUTCOMES: Columns = {
    "case": number,
    "coverage": _PERCENT,
    "no catch": number,
    "no advice": number,
    "data-poor": _PERCENT,
}


class MonitoringPresenter(StudyPresenter[PlanComparison], of=PlanComparison):
    def __init__(self, result: PlanComparison, for_word: bool = False) -> None:
        super().__init__(result)
        self._for_word = for_word

    def title(self, config: Config) -> str:
        return f"{config.stock.name}: {counted(self.result.rows[0]['replicates'], 'replicate')} of each plan"

    def _outcome_row(self, row: Cells) -> Cells:
        case = row["plan"] + (f" in {row['operating_model']}" if len(self.result.scores) > 1 else "")
        shares = {
            kind.replace("_", " "): f"{row[f'prob_{kind}']:.0%}"
            + (f" ({cause})" if (cause := row[f"cause_{kind}"]) else "")
            for kind in ("no_catch", "no_advice")
        }
        return {"case": case, "coverage": row["coverage"], **shares, "data-poor": row["prob_data_poor"]}

    def listings(self) -> list[Listing]:
        study = self.result
        described = [[name, plan_in_words(study, name)] for name in study.compared.plans]
        footnote = (
            "Coverage is the share of the 95% intervals that hold the true stock. The commonest cause of an outcome "
            "is in brackets."
        )
        return [
            Listing("Plans", ["plan", "what it collects"], described, (0, 1)),
            of_rows("Other outcomes", [self._outcome_row(row) for row in study.rows], _OUTCOMES, footnote),
            plan_listing(study),
        ]

    def blocks(self) -> Iterator[Block]:
        study = self.result
        assert study.config
        yield Line(self.title(study.config), "heading")
        yield from self.listings()
        yield from note_lines((*study.notes, *warnings_among(study.findings)))
        yield from map(Line, (*open_questions(study.scores), *study.caveats))

    def conclusion(self) -> list[Block]:
        conclusions = self.result.conclusions
        return [Line(text, "strong", model if len(conclusions) > 1 else "") for model, text in conclusions.items()]

    def figures(self) -> Figures:
        return {"monitoring": partial(plots.gains, self.result)}

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        from seal_assess.output.documents.html import html_bytes

        images = {}
        if drawn:
            from seal_assess.output.plots.render import render

            images = render(self.figures(), ["svg", "png"] if self._for_word else ["svg"])
        page = monitoring_page(self.result, self.figures() if drawn else ())
        files = {"monitoring.html": html_bytes(page, images)}
        if self._for_word:
            from seal_assess.output.documents.docx_file import docx_bytes

            files["monitoring.docx"] = docx_bytes(page, images)
        return files
