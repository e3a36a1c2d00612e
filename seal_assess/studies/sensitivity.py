"""Relative sensitivities (Mohn 1977): the percentage change in a stock for a small change in one parameter."""

from seal_assess.advice.options import current_catch
from seal_assess.inference.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts, estimates_of, fit, require_valid
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.harp_1977 import GuelphSettings, LettBenjaminsenSettings
from seal_assess.inputs.settings.sensitivity import SensitivitySettings
from seal_assess.models.age_structured.experiment import FittedStock
from seal_assess.models.harp_1977.guelph import Guelph
from seal_assess.models.harp_1977.lett_benjaminsen import LettBenjaminsen
from seal_assess.models.interface import Course, Experiment
from seal_assess.studies.prior_dependence import check_fit
from seal_assess.studies.refit import Row
from seal_assess.studies.study import Study

STATES = ("total", "breeding")
# The two steps disagree where their sizes differ by more than this share, and by enough to show in a table.
_ASYMMETRY, _NEGLIGIBLE = 0.1, 1e-3


def _experiment(config: Config, starts: int, seed: int) -> tuple[Experiment, SensitivitySettings, list[str]]:
    """The model, its settings, and the messages of any failed checks."""
    settings = config.settings
    if isinstance(settings, GuelphSettings):
        return Guelph(config), settings.sensitivity, []
    if isinstance(settings, LettBenjaminsenSettings):
        return LettBenjaminsen(config, seed), settings.sensitivity, []
    settings = config.require(AgeStructuredSettings, "Sensitivity analysis")
    fitted = check_fit(fit(config, starts=starts, seed=seed))
    catch = settings.forecast.catch or current_catch(config.data, settings.advice)
    stock = FittedStock(config, estimates_of(fitted), require_valid(fitted).point, catch)
    return stock, settings.sensitivity, [check.message for check in fitted.checks if not check.passed]


def _rows(
    number: int, name: str, value: float, base: Course, changed: dict[float, Course], spans: list[int]
) -> list[Row]:
    rows = []
    for state in STATES:
        for years in spans:
            reference = float(getattr(base, state)[years - 1])
            changes = {
                step: 100 * (float(getattr(course, state)[years - 1]) / reference - 1)
                for step, course in changed.items()
                if reference
            }
            uneven = abs(sum(changes.values())) > max(_ASYMMETRY * sum(map(abs, changes.values())) / 2, _NEGLIGIBLE)
            shared = {"number": number, "value": value, "reference": reference, "asymmetric": uneven}
            rows += [
                {"parameter": name, "state": state, "years": years, "step": step, "sensitivity": changes.get(step)}
                | shared
                for step in changed
            ]
    return rows


def sensitivity(config: Config, *, starts: int = DEFAULT_STARTS, seed: int = DEFAULT_SEED) -> Study:
    """For one of the 1977 models, or for an age-structured config, which is fitted first."""
    check_counts(seed, starts=starts)
    experiment, settings, warnings = _experiment(config, starts, seed)
    spans, values, rows = sorted(set(settings.years)), experiment.parameters, []
    base = experiment.run(values, spans[-1])
    for number, (name, value) in enumerate(values.items(), 1):
        changed = {
            step: experiment.run(values | {name: value * (1 + step)}, spans[-1])
            for step in (settings.step, -settings.step)
        }
        rows += _rows(number, name, value, base, changed, spans)

    if base.exhausted:
        warnings.append("Warning: in some year the catch exceeds the pups or the adults, and none of them are left.")
    findings = list(warnings)
    for years in spans:
        ups = [
            row
            for row in rows
            if (row["state"], row["years"]) == ("total", years) and row["step"] > 0 and row["reference"]
        ]
        if len(ups) < 2:
            findings.append(f"After {years} years the stock is gone, so it has no sensitivities.")
            continue
        first, second, *_ = sorted(ups, key=lambda row: -abs(row["sensitivity"]))
        findings.append(
            f"After {years} years the total is {first['reference']:,.0f}. A step of {100 * settings.step:+g}% moves "
            "it most in "
            f"{first['parameter']} ({first['sensitivity']:+.2f}%), and then in {second['parameter']} "
            f"({second['sensitivity']:+.2f}%)."
        )
    if uneven := list(dict.fromkeys(row["parameter"] for row in rows if row["asymmetric"])):
        findings.append(f"The steps up and down disagree by more than {_ASYMMETRY:.0%} for: {', '.join(uneven)}.")
    yearly = zip(base.total.tolist(), base.breeding.tolist(), base.pups.tolist(), strict=True)
    tables = {
        "projection": [
            {"years": n, "total": total, "breeding": breeding, "pups": pups}
            for n, (total, breeding, pups) in enumerate(yearly, 1)
        ]
    }
    tables["pups_by_age"] = [
        {"years": n, "age": age, "pups": pups}
        for n, row in enumerate(base.pups_by_age.tolist(), 1)
        for age, pups in enumerate(row, 1)
    ]
    return Study("sensitivity", config, tuple(findings), {"asymmetric": uneven}, rows, tables, passed=not warnings)
