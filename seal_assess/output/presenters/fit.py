"""A fit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from seal_assess.distributions import Distribution
from seal_assess.inference.checks.check import failed_among
from seal_assess.inference.fitting.fit import Fit, compositions_of, failure_reason
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inputs.results import fitted_indices
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.observations.residuals import Composition
from seal_assess.output.files.json_parts import check_records, data_document, provenance
from seal_assess.output.listings import (
    Block,
    Line,
    Listing,
    Numeral,
    brief_checklist,
    formatted,
    heading,
    interval,
    note_lines,
    number,
    result_line,
    warnings_of,
    whole,
)
from seal_assess.output.observations import draw_residuals, residual_tables, survey_listings
from seal_assess.output.parts import part_figures, part_listings, part_tables
from seal_assess.output.plots import ages as age_plots
from seal_assess.output.plots import fit as plots
from seal_assess.output.presenters.base import Figures, Filing, Presenter
from seal_assess.output.sites import draw_sites, has_sites
from seal_assess.result import Cells

STOCK = ("pups", "adults", "total")


def _parameter_rows(fit: Fit) -> list[Cells]:
    rows = [
        {"parameter": name, **estimate._asdict(), "status": "estimated" if estimate.se is not None else "on_bound"}
        | dict(zip(("prior_mean", "prior_sd"), fit.priors[name] or (None, None), strict=True))
        | {"prior_distribution": prior.form if (prior := fit.priors[name]) else None}
        for name, estimate in fit.parameters.items()
    ]
    fixed = ({"parameter": name, **Estimate(value)._asdict(), "status": "fixed"} for name, value in fit.fixed.items())
    return [*rows, *(row | {"prior_mean": None, "prior_sd": None, "prior_distribution": None} for row in fixed)]


def _trajectory_rows(fit: Fit) -> list[Cells]:
    return [
        {"year": year, "forecast": year > fit.config.data.last_year}
        | {
            name + suffix: value
            for name in (*STOCK, *RATES, "M_old")
            for suffix, value in zip(("", "_se", "_lower", "_upper"), fit.at(name, year), strict=True)
        }
        for year in fit.years.tolist()
    ]


def _numbers_rows(fit: Fit) -> list[Cells]:
    by_year = zip(fit.years.tolist(), fit.numbers_at_age.tolist(), strict=True)
    return [{"year": year, "age": age, "estimate": number} for year, row in by_year for age, number in enumerate(row)]


def _age_fit_rows(ages: Composition) -> list[Cells]:
    return [
        {"year": int(ages.years[i]), "age": int(ages.ages[j])}
        | {"observed": float(count), "fitted": float(ages.fitted[i, j]), "residual": float(ages.residuals[i, j])}
        | {"effective_size": float(ages.effective_sizes[i])}
        for (i, j), count in np.ndenumerate(ages.observed)
        if ages.fitted[i, j] > 0
    ]


def _prior_cell(prior: Distribution | None) -> str:
    if prior is None:
        return "none"
    figures = f"{number(float(prior.mean))} ({number(float(prior.sd))})"
    return Numeral(figures, mean=prior.mean, sd=prior.sd) if prior.form == "normal" else f"{prior.form}, {figures}"


def parameter_listing(fit: Fit) -> Listing:
    rows = [
        [name, number(each.estimate), number(each.se) or "on a bound", interval(each), _prior_cell(fit.priors[name])]
        for name, each in fit.parameters.items()
    ]
    rows += [[name, number(value), "fixed", "", ""] for name, value in fit.fixed.items()]
    return Listing(
        "Parameters",
        ["parameter", "estimate", "se", "95% interval" + (", by profile" if fit.profiled else ""), "prior mean (sd)"],
        rows,
    )


def objective_listing(fit: Fit) -> Listing:
    parts = {name.replace("_", " "): value for name, value in fit.parts.items() if value}
    criteria = {f"AIC (k = {len(fit.priors)})": fit.aic, "marginal AIC": fit.marginal_aic}
    rows = [[name, formatted(".4f")(value)] for name, value in (parts | {"objective": fit.objective}).items()]
    rows += [[name, formatted(".2f")(value)] for name, value in criteria.items()]
    return Listing("Objective by part", ["part", "value"], rows)


def stock_listing(fit: Fit) -> Listing:
    rows = [
        [name, whole(fit.at(name).estimate), whole(fit.at(name).se), interval(fit.at(name), whole)] for name in STOCK
    ]
    return Listing(f"The stock in {fit.config.data.last_year}", ["seals", "estimate", "se", "95% interval"], rows)


class FitPresenter(Presenter[Fit], of=Fit):
    @property
    def filing(self) -> Filing:
        fit = self.result
        failure = None if fit.converged else f"The fit did not converge. {failure_reason(fit)}"
        return Filing("fit", "result", fit.config, not failed_among(fit.checks), failure)

    def document(self) -> Cells:
        fit = self.result
        document: Cells = {
            "model": fit.config.settings.model,
            "converged": fit.converged,
            "checks": check_records(fit.checks),
            "notes": fit.notes,
            "objective": fit.objective,
            "nll_pups": fit.nll_pups,
            "aic": fit.aic,
            "marginal_aic": fit.marginal_aic,
            "k": len(fit.priors),
            "parts": fit.parts,
            "parameters": {name: estimate._asdict() for name, estimate in fit.parameters.items()},
            "fixed": fit.fixed,
            "derived": {name: each and each._asdict() for name, each in fit.derived.items()},
            "last_year": fit.config.data.last_year,
            "abundance": {
                str(year): {name: fit.at(name, year)._asdict() for name in STOCK} for year in fit.years.tolist()
            },
            "starts": fit.starts,
            "seed": fit.seed,
            "searches": [search._asdict() for search in fit.searches],
            **provenance(fit.config),
            "data": data_document(fit.config),
            "fitted_indices": {name: each.model_dump() for name, each in fitted_indices(fit.residuals).items()},
        }
        # With the defaults written out, the config still says what was fitted if a default should change.
        written = document["config"]["priors"]
        settings = fit.config.require(AgeStructuredSettings, "A fit")
        has_forms = any(each and each.distribution for each in settings.priors.values())
        for name, prior in fit.priors.items():
            written[name] = prior and (prior.entry() if has_forms else prior._asdict())
            if source := settings.prior_source(name):
                written[name]["source"] = source
        return document

    def tables(self) -> dict[str, list[Cells]]:
        fit = self.result
        if not fit.converged:
            return {}
        tables = {
            "parameters": _parameter_rows(fit),
            "trajectory": _trajectory_rows(fit),
            "numbers_at_age": _numbers_rows(fit),
            **residual_tables(fit.residuals),
            **part_tables(fit),
        }
        return tables | {f"{key}_fit": _age_fit_rows(ages) for key, ages in compositions_of(fit).items()}

    def figures(self) -> Figures:
        fit = self.result
        figures: Figures = {"surveys": partial(plots.surveys, fit)} if len(fit.config.data.pup_surveys) else {}
        figures |= {
            "survey_residuals": partial(draw_residuals, fit.config, fit.residuals),
            "stock": partial(plots.stock, fit),
            "rates": partial(plots.rates, fit),
        }
        if fit.parameters:
            figures["prior_and_estimate"] = partial(plots.prior_and_estimate, fit)
        figures["inputs"] = partial(plots.inputs, fit.config)
        if has_sites(fit.config):
            figures["site_counts"] = partial(draw_sites, fit.config)
        for key, ages in compositions_of(fit).items():
            figures[f"{key}_fit"] = partial(age_plots.observed_and_fitted, fit.config, ages)
            figures[f"{key}_residuals"] = partial(age_plots.residuals, fit.config, ages)
        yearly = {name: band.estimate for name, band in fit.trajectory.items()}
        return figures | part_figures(fit, yearly)

    def blocks(self) -> Iterator[Block]:
        fit = self.result
        yield Line(heading(fit.config), "heading")
        if fit.converged:
            yield from (
                parameter_listing(fit),
                objective_listing(fit),
                *survey_listings(fit.config, fit.residuals),
                stock_listing(fit),
            )
            yield from part_listings(fit.config, fit.derived)
        yield from note_lines(fit.notes)
        yield brief_checklist(fit.checks, "result.json" if fit.converged else "failed_result.json")

    def conclusion(self) -> list[Block]:
        fit = self.result
        return [result_line(fit.at("total"), fit.config.data.last_year, fit.checks)] if fit.converged else []

    def warnings(self) -> list[str]:
        fit = self.result
        return warnings_of(fit.checks if fit.converged else (), fit.notes)
