"""A procedure's quota, with no assessment beside it."""

from collections.abc import Iterator

from seal_assess.advice.timing import first_catch_year
from seal_assess.management.applied.apply import QuotaAlone
from seal_assess.notes import warnings_among
from seal_assess.output.files.json_parts import check_records, data_document, provenance
from seal_assess.output.listings import Block, Checklist, Line, heading, note_lines
from seal_assess.output.presenters.advice import advice_lines, failure_reminders
from seal_assess.output.presenters.base import Figures, Filing, Presenter
from seal_assess.result import Cells


class QuotaAlonePresenter(Presenter[QuotaAlone], of=QuotaAlone):
    @property
    def filing(self) -> Filing:
        return Filing("advice", "advice", self.result.config, False, sources=self.result.sources)

    def document(self) -> Cells:
        quota = self.result
        return {
            "verdict": quota.verdict,
            "notes": quota.notes,
            "procedure": quota.procedure,
            "first_catch_year": first_catch_year(quota.config),
            "advised": quota.advised._asdict(),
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

    def conclusion(self) -> list[Block]:
        return advice_lines(self.result.verdict, self.result.checks, self.result.advised.reason, ())

    def warnings(self) -> list[str]:
        return list(self.result.warnings)

    def reminders(self) -> list[str]:
        return [*failure_reminders(self.result.checks), *warnings_among(self.result.notes)]
