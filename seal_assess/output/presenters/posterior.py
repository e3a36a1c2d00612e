"""A posterior."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.fitting.solutions import solutions_in_words
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inference.sampling.beside_laplace import beside_laplace, parting_in_words
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.results import fitted_indices
from seal_assess.output.files.draws import draws_bytes
from seal_assess.output.files.json_parts import check_records, data_document, provenance
from seal_assess.output.listings import (
    Block,
    Line,
    Listing,
    brief_checklist,
    formatted,
    heading,
    note_lines,
    number,
    of_rows,
    result_line,
    warnings_of,
    whole,
)
from seal_assess.output.observations import draw_residuals, residual_tables
from seal_assess.output.parts import part_figures, part_tables
from seal_assess.output.plots import posterior as plots
from seal_assess.output.presenters.base import NO_RESULT, Figures, Filing, Presenter
from seal_assess.result import Cells


def _listing(posterior: Posterior, year: int) -> Listing:
    laplace = {
        (row.quantity, row.year): {"laplace": row.laplace, "laplace_se": row.laplace_se}
        for row in beside_laplace(posterior)
    }
    rows = [
        row._asdict() | laplace.get((row.quantity, row.year), {})
        for row in posterior.summary
        if row.year in (None, year)
    ]
    columns = dict.fromkeys(
        ("quantity", "year", "mean", "sd", "lower", "median", "upper", "laplace", "laplace_se"), number
    )
    return of_rows(
        "Posterior",
        rows,
        {**columns, "rhat": formatted(".3f"), "ess": whole},
        "Lower and upper are the limits of the central 95% interval.",
    )


class PosteriorPresenter(Presenter[Posterior], of=Posterior):
    def __init__(self, result: Posterior, year: int | None = None) -> None:
        super().__init__(result)
        self.year = year or result.config.data.last_year

    @property
    def filing(self) -> Filing:
        posterior = self.result
        passed = not failed_among(posterior.checks)
        return Filing("sample", "posterior", posterior.config, passed, None if posterior.converged else NO_RESULT)

    def document(self) -> Cells:
        posterior = self.result
        return {
            "model": posterior.config.settings.model,
            "converged": posterior.converged,
            "checks": check_records(posterior.checks),
            "notes": posterior.notes,
            "solutions": [each._asdict() for each in posterior.solutions],
            "starts": posterior.starts,
            "seed": posterior.seed,
            "seconds": posterior.seconds,
            "beside_laplace": [row._asdict() for row in beside_laplace(posterior)],
            **provenance(posterior.config),
            "data": data_document(posterior.config),
            "fitted_indices": {name: each.model_dump() for name, each in fitted_indices(posterior.residuals).items()},
        }

    def tables(self) -> dict[str, list[Cells]]:
        if not self.result.converged:
            return {}
        tables = residual_tables(self.result.residuals) | part_tables(self.result)
        residuals = {f"posterior_{name}": rows for name, rows in tables.items()}
        return {"posterior": [row._asdict() for row in self.result.summary], **residuals}

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        return {"draws.nc": draws_bytes(self.result)} if self.result.converged else {}

    def figures(self) -> Figures:
        posterior = self.result
        wanted = (
            ("posterior_stock", plots.trajectories, True),
            ("posterior_parameters", plots.parameters, any(row.year is None for row in posterior.summary)),
            ("posterior_traces", plots.traces, any(row.year is None for row in posterior.summary)),
            ("posterior_rates", plots.rates, plots.yearly_rates(posterior)),
            ("posterior_growth", plots.growth, "growth_rate" in posterior.draws),
        )
        figures: Figures = {name: partial(draw, posterior) for name, draw, present in wanted if present}
        if posterior.residuals:
            figures["posterior_residuals"] = partial(draw_residuals, posterior.config, posterior.residuals)
        yearly = {
            name.removesuffix("_yearly"): np.median(draws, axis=(0, 1))
            for name, draws in posterior.draws.items()
            if draws.ndim == 3
        }
        parts = part_figures(posterior, yearly)
        return figures | {f"posterior_{name}": draw for name, draw in parts.items()}

    def blocks(self) -> Iterator[Block]:
        posterior = self.result
        yield Line(heading(posterior.config), "heading")
        if posterior.converged:
            yield _listing(posterior, self.year)
            if rows := beside_laplace(posterior):
                yield Line(parting_in_words(rows))
        elif posterior.solutions:
            yield Line(solutions_in_words(posterior.config, posterior.solutions))
        yield from note_lines(posterior.notes)
        yield brief_checklist(posterior.checks, "posterior.json" if posterior.converged else "failed_posterior.json")
        yield Line(f"Warm-up and sampling took {posterior.seconds:.1f} s.")

    def conclusion(self) -> list[Block]:
        posterior = self.result
        year = posterior.config.data.last_year
        rows = (row for row in posterior.summary if (row.quantity, row.year) == ("total", year))
        return [result_line(Estimate(row.median, row.sd, row.lower, row.upper), year, posterior.checks) for row in rows]

    def warnings(self) -> list[str]:
        posterior = self.result
        return warnings_of(posterior.checks if posterior.converged else (), posterior.notes)
