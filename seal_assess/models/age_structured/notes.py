"""What the model makes of a config that its writer might not expect."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from seal_assess.distributions import Distribution
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.selection.drivers import chosen_pup_survival
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.settings.parameters import entry_for, family_of, group_of
from seal_assess.models.age_structured import series
from seal_assess.notes import Note, unused_setting
from seal_assess.observations.pregnancy import PregnancyCounts
from seal_assess.prose import joined, list_years, two_digits

_FAR_BELOW = 0.25
_LARGEST_DECLINE = 4  # The factor by which a stock may have fallen before its first survey, apart from the catch.


def _from_year_notes(settings: AgeStructuredSettings, data: Data) -> Iterator[Note]:
    year = settings.forecast.first_year_ahead(data.last_year)
    if settings.submodel.F or year > data.last_year:
        return
    replaced = data.fecundity["year"][(data.fecundity["year"] >= year) & (settings.fecundity is None)].tolist()
    effects = [f"replaces the estimates of {list_years(replaced)}"] if len(replaced) else []
    if any((each.table["year"] >= year).any() for each in data.surveys):
        effects.append("enters the fit to the surveys")
    if effects or year < data.last_year:
        what = joined(effects) if effects else "holds in years that have data"
        yield Note(
            f"forecast.from_year is {year}, so the forecast's fecundity {what}. Remove the key if that is not meant.",
            "warning",
        ).of_kind("from_year", year, effects)


def _shape_notes(name: str, prior: Distribution) -> Iterator[Note]:
    if prior.is_nearly_fixed:
        yield Note(
            f"The prior on {name} has an sd of {prior.sd:g}, which is only {prior.sd / abs(prior.mean):.1g} of its "
            f"mean. "
            "Was it written on the log scale, or as a CV? Priors are on the natural scale, where a CV of 0.5 is an sd "
            f"of {abs(prior.mean) / 2:g}. To hold the parameter constant, use `fixed`.",
            "warning",
        ).of_kind("narrow_prior", name, prior.sd)
    elif 0 < prior.mode < _FAR_BELOW * prior.mean:
        yield Note(
            f"The {prior.form} prior on {name} has its peak at {prior.mode:.2g}, far below its mean of {prior.mean:g}. "
            "A fit is drawn toward the peak. Use a smaller sd if that is not meant.",
            "warning",
        ).of_kind("skewed_prior", name, prior.mean, prior.sd)


def _prior_warnings(settings: AgeStructuredSettings, names: list[str]) -> Iterator[Note]:
    for name in names:
        prior = settings.prior(name)
        family = family_of(name)
        # A bound such as 0.9999 stands for a round number, which is a fair mean.
        if (
            prior
            and entry_for(name, settings.fixed) is None
            and not round(family.lower, 2) <= prior.mean <= round(family.upper, 2)
        ):
            yield Note(
                f"The prior on {name} has a mean of {prior.mean:g}, outside its bounds of {family.lower:g} to "
                f"{family.upper:g}. Was it written as a log or a logit? Priors are on the natural scale.",
                "warning",
            ).of_kind("prior_mean", name, prior.mean)
        if prior and entry_for(name, settings.fixed) is None:
            yield from _shape_notes(name, prior)


def _size_warnings(settings: AgeStructuredSettings, data: Data) -> Iterator[Note]:
    """The default prior on N_init is for a stock of about a million."""
    default = family_of("N_init").prior
    if "N_init" in settings.priors or settings.fixed_value("N_init") or default is None:
        return
    sizes = [pair for each in data.surveys for pair in zip(each.table["year"], each.rough_totals(), strict=True)]
    year, total = min((pair for pair in sizes if pair[1] > 0), default=(0, np.inf))
    before = data.catches["year"] < year
    caught = data.catches["pups"][before].sum() + data.catches["adults"][before].sum()
    if _LARGEST_DECLINE * total + caught < default.mean / 3:
        size = two_digits(max(total + caught / 2, 2 * family_of("N_init").lower)).replace(",", "")
        yield Note(
            f"The default prior on N_init, with a mean of {default.mean:,.0f}, is far too large for this stock: the "
            f"survey of {year} points to roughly {two_digits(total)} seals. Give a prior such as "
            f"`priors: {{N_init: {{mean: {size}, sd: {size}}}}}`.",
            "warning",
        ).of_kind("default_prior", year, total, size)


def _unused_lags(settings: AgeStructuredSettings) -> Iterator[Note]:
    for key, (driver, rates) in settings.acting_drivers.items():
        lags = driver.lag.model_dump()
        in_use = {lags[rate] for rate in rates}
        # One number for all the rates fills in the lag of each.
        if unused := [f"drivers.{key}.lag.{rate}" for rate in RATES if lags[rate] not in {0, *in_use}]:
            yield unused_setting(
                f"{joined(unused)} is not used, since that driver acts only on {joined(rates)}.", *unused, because=rates
            )


def _unused_settings(settings: AgeStructuredSettings, data: Data, names: list[str]) -> Iterator[Note]:
    awaited = (name for each in data.observed.values() for name in each.awaited_parameters())
    known = {*names, *awaited, *map(group_of, names)}
    for key in ("priors", "start", "fixed"):
        entries = getattr(settings, key)
        if unused := [name for name in entries if name not in known and entries[name] is not None]:
            text = f"This model has no {', '.join(unused)}, so that part of `{key}` is not used."
            yield unused_setting(text, *(f"{key}.{name}" for name in unused))
    if settings.drivers.roles and not settings.submodel.driven:
        text = f"{settings.model} has no driver term, so the resource and the competitor under `drivers` are not used."
        yield unused_setting(text, "drivers.resource", "drivers.competitor", because=settings.model)
    if settings.scale_se and "kappa" not in names:
        text = f"No observation in this fit has the method '{settings.scale_se}', so there is no kappa."
        yield unused_setting(f"{text} `scale_se` is not used.", "scale_se", because=settings.scale_se)
    if settings.estimates_maturity and settings.ogive:
        yield unused_setting("Maturity is estimated, so `ogive` is not used.", "ogive")
    if settings.ar_start and "sigma" not in known:
        yield unused_setting(
            f"{settings.model} has no AR(1) term, so `ar_start` is not used.", "ar_start", because=settings.model
        )
    given = settings.forecast.drivers
    chosen = chosen_pup_survival(settings) is not None
    if isinstance(given, dict) and len(given) > chosen and not settings.acting_drivers:
        use = "is used only for the survival of pups" if chosen else "is not used"
        text = f"{settings.model} has no driver term, so `forecast.drivers` {use}."
        yield unused_setting(text, "forecast.drivers", because=settings.model)
    if settings.submodel.F and settings.forecast.from_year:
        text = f"{settings.model} estimates fecundity, so `forecast.from_year` is not used."
        yield unused_setting(text, "forecast.from_year", because=settings.model)
    if not settings.submodel.A and getattr(getattr(settings, PregnancyCounts.name), "stage", None) == "early":
        key = f"{PregnancyCounts.name}.stage"
        yield unused_setting(
            f"{settings.model} has no abortion, so `{key}` makes no difference.", key, because=settings.model
        )
    yield from _unused_lags(settings)


def setting_notes(settings: AgeStructuredSettings, data: Data, names: list[str]) -> tuple[Note, ...]:
    """What was filled in, and which settings do less or more than they seem to. `names` are the model's parameters."""
    notes = series.filled_years(settings, data)
    for one, other in combinations([each for each in data.fitted if each.is_reproductive], 2):
        if (both := np.intersect1d(one.table["year"], other.table["year"])).size:
            notes.append(
                f"Both {one.label}s and {other.label}s of {list_years(both)} are fitted. Are they the same females?"
            )
    if settings.ar_start and settings.ar_start < data.first_year - 1:
        notes.append(f"ar_start is before the model's first year, so it is taken as {data.first_year - 1}.")
    return (
        *map(Note, notes),
        *_unused_settings(settings, data, names),
        *_from_year_notes(settings, data),
        *_prior_warnings(settings, names),
        *_size_warnings(settings, data),
    )
