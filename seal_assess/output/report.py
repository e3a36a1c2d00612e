"""The HTML report: one file, with its figures inside it."""

import base64
import os
from pathlib import Path
from typing import Any

import yaml

from seal_assess.inference.fit import Fit
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.output import listings
from seal_assess.output.documents import versions
from seal_assess.output.folder import write_results
from seal_assess.output.formats import printable
from seal_assess.output.study_listings import study_listings
from seal_assess.studies.assessment import Assessment, assess
from seal_assess.studies.runner import Runner
from seal_assess.studies.study import Study

_RATES = {"M0": "Pup mortality", "M1": "Adult mortality", "F": "Fecundity", "A": "Abortion"}
_TERMS = {
    1: "is constant",
    2: "follows the drivers",
    3: "varies as an AR(1) process",
    4: "follows the drivers, and varies about them as an AR(1) process",
    5: "follows the drivers, with one level below age 7 and another from 7 on",
    6: "follows the drivers, with survival changing evenly from age 1 to age 7",
}


def _model_in_words(settings: AgeStructuredSettings) -> list[str]:
    absent = {"F": "is taken as known", "A": "is zero"}
    lines = [
        f"{_RATES[rate]} ({rate}{digit}) {_TERMS.get(digit) or absent[rate]}."
        for rate, digit in settings.submodel._asdict().items()
    ]
    for role, driver in settings.drivers:
        if driver and settings.submodel.driven:
            lags = ", ".join(f"{getattr(driver.lag, rate)} for {rate}" for rate in settings.submodel.driven)
            lines.append(f"The {role} is {' and '.join(driver.series)}, with a lag of {lags}.")
    if ages := settings.age_samples:
        lines.append(
            f"Age samples enter from age {ages.first_age}, with a {ages.likelihood} likelihood and selectivity "
            f"'{ages.selectivity}'."
        )
    return lines


def _html(assessment: Assessment) -> str:
    import jinja2

    from seal_assess.output.plots.gallery import render

    fit, advice, config = assessment.fit, assessment.advice, assessment.fit.config
    studies = [study for study in assessment.studies.values() if isinstance(study, Study)]
    drawn: list[Any] = [fit, advice, *(study for study in studies if study.valid)]
    figures = {
        name.removesuffix(".svg"): base64.b64encode(svg).decode()
        for each in drawn
        for name, svg in render(each, ["svg"]).items()
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seal_assess.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        **vars(assessment),
        config=config,
        listings=listings,
        study_listings=study_listings,
        figures=figures,
        findings=[study.findings[1] for study in studies if study.figures.get("beats_default")],
        model=_model_in_words(config.require(AgeStructuredSettings, "A report")),
        surveys=listings.of_rows(
            "Pup surveys",
            config.data.pup_surveys.records(),
            dict.fromkeys(config.data.pup_surveys.columns, listings.number),
        ),
        written=yaml.safe_dump(
            config.settings.model_dump(mode="json", exclude_defaults=True, exclude={"sweep"}),
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
        ),
        versions=versions(),
    )
    return printable(page)


def report(fit: Fit, folder: str | os.PathLike[str], *, jitter_count: int = 100, runner: Runner | None = None) -> Path:
    """Check a fit, advise on it, run its jitter, prior sensitivity and retrospective, and write report.html."""
    files, config = {"report.html": _html(assess(fit, jitter_count, runner)).encode()}, fit.config
    return write_results(
        Path(folder), "report", files, inputs=config.input_paths(), fingerprint=config.fingerprint(), valid=True
    )[0]
