"""Results as tables of text, for the terminal and the report alike."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from seal_assess.advice.advise import Advice, advice_settings
from seal_assess.advice.rule import LABELS
from seal_assess.inference.fit import Fit
from seal_assess.inference.sample import Posterior
from seal_assess.inference.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.years import list_years
from seal_assess.output.documents import STOCK
from seal_assess.studies.posterior import beside_laplace


class Listing(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)  # The others hold numbers.
    footnote: str = ""


def number(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)


def whole(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"


def formatted(specification: str) -> Callable[[Any], str]:
    return lambda value: "" if value is None else format(value, specification)


def interval(estimate: Estimate, shown: Callable[[Any], str] = number) -> str:
    return "" if estimate.se is None else f"{shown(estimate.lower)} to {shown(estimate.upper)}"


def of_rows(
    title: str, rows: Sequence[Mapping[str, Any]], columns: Mapping[str, Callable[[Any], str]], footnote: str = ""
) -> Listing:
    """Those of the columns that hold anything."""
    used = [name for name in columns if any(row.get(name) not in (None, "") for row in rows)]
    texts = [i for i, name in enumerate(used) if any(isinstance(row.get(name), str) for row in rows)]
    cells = [[columns[name](row.get(name)) for name in used] for row in rows]
    return Listing(title, [name.replace("_", " ") for name in used], cells, texts, footnote)


def heading(config: Config) -> str:
    years = f", {config.data.first_year} to {config.data.last_year}" if len(config.data.catches) else ""
    return f"{config.stock.name}: {config.settings.model}{years}"


def data_listing(config: Config) -> Listing:
    rows = []
    for name, table in config.data.tables.items():
        if name == "maturity":
            periods = dict.fromkeys(zip(table["first_year"], table["last_year"], strict=True))
            covers = ", ".join(list_years(range(first, last + 1)) for first, last in periods)
        else:
            covers = list_years(table["year"]) if "year" in table.columns else f"ages {list_years(table['age'])}"
        rows.append([name.replace("_", " "), f"{len(table):,}", covers, ", ".join(table.columns)])
    return Listing("Data in use", ["table", "rows", "years", "columns"], rows, (0, 2, 3))


def parameter_listing(fit: Fit) -> Listing:
    rows = [
        [
            name,
            number(each.estimate),
            number(each.se) or "on a bound",
            interval(each),
            f"{number(float(prior.mean))} ({number(float(prior.sd))})" if (prior := fit.priors[name]) else "none",
        ]
        for name, each in fit.parameters.items()
    ]
    rows += [[name, number(value), "fixed", "", ""] for name, value in fit.fixed.items()]
    return Listing("Parameters", ["parameter", "estimate", "se", "95% interval", "prior mean (sd)"], rows)


def objective_listing(fit: Fit) -> Listing:
    rows = [[name.replace("_", " "), f"{value:.4f}"] for name, value in fit.parts.items() if value]
    rows += [["objective", f"{fit.objective:.4f}"], [f"AIC (k = {len(fit.priors)})", f"{fit.aic:.2f}"]]
    return Listing("Objective by part", ["part", "value"], [*rows, ["marginal AIC", f"{fit.marginal_aic:.2f}"]])


def stock_listing(fit: Fit) -> Listing:
    rows = [
        [name, whole(fit.at(name).estimate), whole(fit.at(name).se), interval(fit.at(name), whole)] for name in STOCK
    ]
    return Listing(f"The stock in {fit.config.data.last_year}", ["seals", "estimate", "se", "95% interval"], rows)


def status_sentence(advice: Advice) -> str:
    stock, points = advice.stock, advice.reference_points
    return (
        f"The stock in {advice.config.data.last_year} is {whole(stock.estimate)} seals (95% interval "
        f"{interval(stock, whole)}). That is {stock.estimate / points.n_max:.1%} of Nmax, and "
        f"{points.place(stock.estimate)}."
    )


def reference_listing(advice: Advice) -> Listing:
    wider = advice.wider_prior
    rows = [
        [
            LABELS[name],
            whole(level),
            f"{advice.probabilities[name]:.3f}",
            *([whole(getattr(wider.reference_points, name))] if wider else []),
        ]
        for name, level in advice.reference_points._asdict().items()
    ]
    return Listing(
        "Reference points", ["point", "seals", "P(above it now)", *["seals, wider prior"] * bool(wider)], rows
    )


def option_listing(advice: Advice) -> Listing:
    settings, last_year, rows = advice_settings(advice.config), advice.config.data.last_year, []
    headings = [
        "option",
        "total",
        "pups",
        "adults",
        "adult eq.",
        "D (95%)",
        *(f"P({label})" for label in LABELS.values()),
    ]
    for name, option in advice.options.items():
        cells = ["none", *[""] * (len(headings) - 2)]
        if option:
            depletion = option.depletion
            cells = [whole(value) for value in (option.total, option.pups, option.adults, option.adult_equivalents)]
            cells.append(f"{depletion.estimate:.2f} ({depletion.lower:.2f}-{min(depletion.upper or 0, 99):.2f})")
            cells += [f"{probability:.2f}" for probability in option.probabilities.values()]
        if advice.wider_prior:
            wider = advice.wider_prior.options.get(name)
            cells.append(whole(wider.total) if wider else "none" if name in advice.wider_prior.options else "")
        rows.append([name + " *" * (name == advice.advised.option), *cells])
    base = settings.base_year or last_year
    footnote = (
        f"* advised. D is the adults of {base + settings.horizon} over those of {base}. P is the probability of being "
        "above "
        f"a point in {last_year + settings.horizon}. In adult equivalents, {settings.pups_per_adult:g} pups are one "
        "adult."
    )
    if advice.wider_prior and advice.basis == "posterior":
        footnote += " The figures under the wider prior come from a fit, and not from draws."
    footnote += "".join(f" No {name} catch: {reason[0].lower()}{reason[1:]}" for name, reason in advice.unmet.items())
    return Listing(
        f"Yearly catch from {last_year + 1}",
        [*headings, *["total, wider prior"] * bool(advice.wider_prior)],
        rows,
        footnote=footnote,
    )


def posterior_listing(posterior: Posterior, year: int) -> Listing:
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
        "Posterior", rows, {**columns, "rhat": formatted(".3f"), "ess": whole}, "Lower and upper bound the central 95%."
    )
