"""The status of the stock, and its reference points."""

from collections.abc import Iterator

from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, SHARES, n_max_in_words
from seal_assess.advice.timing import advice_settings
from seal_assess.inference.fitting.solutions import solutions_in_words
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.output.documents.phrases import share, size
from seal_assess.output.listings import Listing, interval
from seal_assess.output.options import probability
from seal_assess.output.outcome import why_without_status
from seal_assess.output.presenters.advice import trend_sentence

_VISIBLY = 0.02  # Of Nmax.
_POINTS = {
    "n_max": "The reference size",
    "n_70": "70% of Nmax: the hunt should keep the stock above it",
    "n_50": "50% of Nmax: below it the stock must be rebuilt",
    "n_lim": "30% of Nmax: below it the rule allows no hunt",
}


def n_max_meaning(advice: Advice) -> str:
    meanings = list(dict.fromkeys(n_max_in_words(each.config) for each in advice.models.values()))
    return f"{' or '.join(meanings)}, depending on the model" if meanings[1:] else meanings[0]


def _with_interval(estimate: Estimate, words: str, ends: str) -> str:
    return f"{words} (95% interval {ends})" if ends and estimate.se and estimate.lower != estimate.upper else words


def seals_in_words(estimate: Estimate) -> str:
    return _with_interval(estimate, f"{size(estimate.estimate)} seals", interval(estimate, size))


def _of_alternatives(advice: Advice) -> Iterator[str]:
    shares = [each.relative for each in advice.alternatives if each.relative is not None]
    if not shares:
        return
    lowest, highest = min(shares), max(shares)
    span = " to ".join(dict.fromkeys(map(share, (lowest, highest))))
    n_lim = SHARES["n_lim"]
    if lowest < n_lim <= advice.relative.estimate:
        yield f"Under the alternative assumptions it is {span} of Nmax, so the stock could be below Nlim."
    elif advice.relative.estimate < n_lim <= highest:
        yield f"Under the alternative assumptions it is {span} of Nmax, so the stock could be above Nlim."
    else:
        yield f"Under the alternative assumptions it is {span} of Nmax."


def _sentences(advice: Advice) -> Iterator[str]:
    yield f"The stock in {advice.config.data.last_year} is estimated at {seals_in_words(advice.stock)}."
    if advice.standing is None:
        yield "This estimate is not reliable enough to give the stock a status."
        if advice.solutions:
            yield solutions_in_words(advice.config, advice.solutions)
        return
    relative = _with_interval(
        advice.relative, f"{share(advice.relative.estimate)} of Nmax", interval(advice.relative, share)
    )
    yield f"That is {relative}, so the stock is {advice.standing.qualified(chance='another run of the simulation')}."
    yield from advice.standing.meaning
    yield from _of_alternatives(advice)
    yield f"Nmax, the reference size, is {n_max_meaning(advice)}: {seals_in_words(advice.n_max)}."
    yield "N70, N50 and Nlim are 70%, 50% and 30% of it."
    if abs(advice.stock.estimate / advice.n_max.estimate - advice.relative.estimate) > _VISIBLY:
        yield "The share allows for the uncertainty of both, so it is not quite their ratio."


def status_text(advice: Advice, for_sheet: bool = False) -> str:
    sentences = list(_sentences(advice))
    if for_sheet and not advice.shows_status:
        sentences = [f"No size and no status are given for the stock, because {why_without_status(advice)}."]
    return " ".join([*sentences, *([trend_sentence(advice.pup_trend)] if advice.pup_trend else [])])


def reference_table(advice: Advice) -> Listing:
    n_max = advice.reference_points.n_max
    rows = [
        [LABELS[name], _POINTS[name], size(level, like=n_max), probability(advice.probabilities[name])]
        for name, level in advice.reference_points._asdict().items()
    ]
    title = (
        "The reference points, and the probability that the stock was at least that large in "
        f"{advice.config.data.last_year}"
    )
    uncertain = advice.n_max.se and all(
        advice_settings(each.config).uncertainty == "joint" for each in advice.models.values()
    )
    footnote = (
        "Nmax is itself uncertain, and so is each point. The share and the probabilities allow for that."
        if uncertain
        else ""
    )
    return Listing(title, ["Point", "Meaning", "Seals", "Probability"], rows, (0, 1), footnote)
