"""A procedure's quota, with no assessment beside it."""

from collections.abc import Iterator
from dataclasses import asdict

from seal_assess.advice.timing import first_catch_year
from seal_assess.management.applied.apply import QuotaAlone
from seal_assess.output.files.json_parts import check_records, data_document, provenance
from seal_assess.output.listings import Block, Checklist, Line, heading, note_lines
from seal_assess.output.outcome import NOT_ZERO
from seal_assess.output.presenters.advice import advice_lines
from seal_assess.output.presenters.base import Figures, Filing, Presenter
from seal_assess.result import Cells


class QuotaAlonePresenter(Presenter[QuotaAlone], of=QuotaAlone):
    @property
    def filing(self) -> Filing:
        return Filing("advice", "advice", self.result.config, False, sources=self.result.sources)

    def document(self) -> Cells:
        quota = self.result
        return {
            "outcome": asdict(quota.outcome),
            "verdict": quota.verdict,
            "notes": quota.notes,
            "procedure": quota.procedure,
            "first_catch_year": first_catch_year(quota.config),
            "advised": quota.advised.cells(),
            **dict.fromkeys(("by_rule", "status")),
            "checks": check_records(quota.checks),
            **provenance(quota.config),
            "data": data_document(quota.config),
        }

    def tables(self) -> dict[str, list[Cells]]:
        return {}

    def figures(self) -> Figures:
        return {}

    def blocks(self) -> Iterator[Block]:
        yield Line(heading(self.result.config), "heading")
        yield Checklist(self.result.checks)
        yield from note_lines(self.result.notes)
        yield Line(self.result.advised.reason, lead="Calculated")

    def conclusion(self) -> list[Block]:
        quota = self.result
        # With no assessment, nothing shows that the stock is above Nlim, so a catch above zero is never advice.
        outcome = f"No catch is advised from {first_catch_year(quota.config)}, as the procedure sets."
        if quota.outcome.kind != "no_catch":
            outcome = f"No advice can be given on the catch, because the assessment has no result. {NOT_ZERO}"
        return advice_lines(quota.verdict, quota.checks, outcome, ())

    def warnings(self) -> list[str]:
        return list(self.result.warnings)
