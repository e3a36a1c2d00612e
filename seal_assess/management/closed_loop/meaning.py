"""A procedure in words, and what its verdict means. "Safe" is never written without the second."""

from collections.abc import Iterator

from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop.tested import Tested
from seal_assess.management.closed_loop.verdicts import ICES_RISK
from seal_assess.notes import Note, result_warning
from seal_assess.prose import joined
from seal_assess.years import years_text

_OPTIONS = {
    "advised": "the catch that the control rule advises",
    "pbr": "the potential biological removal (PBR)",
    "equilibrium": "the equilibrium catch",
    "n70": "the largest catch that keeps the stock above N70",
}


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _rule_in_words(settings: ProcedureSettings, model: str) -> Iterator[str]:
    if settings.rule == "zero":
        yield "No seals are caught."
    elif settings.rule == "constant":
        yield f"The quota is {settings.total:,.0f} seals in every year."
    elif settings.rule == "pup_index":
        index = (
            "the last pup survey" if settings.surveys == 1 else f"the mean of the last {settings.surveys} pup surveys"
        )
        yield f"The quota is {_percent(settings.rate or 0.0)} of {index}."
        if settings.reference:
            full, closed = (share * settings.reference for share in (settings.full_above, settings.closed_below))
            yield f"It is reduced when that is below {full:,.0f} pups, and reaches zero at {closed:,.0f}."
        yield "With no recent survey there is no catch."
    else:
        factor = "" if settings.factor == 1 else f"{settings.factor:g} times "
        yield f"The model {model} is fitted to the data, and the quota is {factor}{_OPTIONS[settings.option]}."
        if rule := [f"{key} is {value}" for key, value in settings.changes.items() if key.startswith("advice.")]:
            yield f"For this, {joined(rule)}."
        yield "If that gives no quota, the last one holds once, and after that there is no catch."


def procedure_in_words(settings: ProcedureSettings | None, model: str) -> str:
    """With no settings it is a function. `model` is the code of the model that an assessed rule fits."""
    if settings is None:
        return "The quota is set by a Python function."
    sentences = list(_rule_in_words(settings, model))
    if settings.max_change is not None:
        sentences.append(f"A quota is at most {_percent(settings.max_change)} above the last one that was above zero.")
    if settings.pup_share:
        sentences.append(f"Pups are {_percent(settings.pup_share)} of the catch.")
    return " ".join(sentences)


def scope_in_words(tested: Tested) -> str:
    """It follows the word "safe"."""
    return (
        f"over {years_text(tested.years)}, with a risk limit of {tested.risk:g}, in the reference set "
        f"({joined(tested.reference)})"
    )


def meaning_of_safe(tested: Tested) -> str:
    return (
        f"\u201cSafe\u201d is this program's own term, and holds only for what was simulated. It means that, "
        f"{scope_in_words(tested)}, the hunt adds no more than that limit to the risk of being below Nlim."
    )


def reservations(tested: Tested, name: str) -> str:
    """The result by the criterion of ICES, and the robustness trials."""
    procedure = tested.procedures[name]
    sentences = [
        f"It {'meets' if procedure.meets_ices else 'does not meet'} the criterion of ICES, which is a probability of "
        f"at most {ICES_RISK:g} of being below Nlim in any year."
    ]
    by_word = {
        word: [model for model, found in procedure.robustness.items() if found == word]
        for word in ("unsafe", "undecided")
    }
    if not procedure.robustness:
        sentences.append("No robustness trial was run.")
    elif parts := [f"{word} in {joined(models)}" for word, models in by_word.items() if models]:
        sentences.append(f"In the robustness trials it is {', and '.join(parts)}.")
    else:
        sentences.append(f"It stays within the limit in every robustness trial ({joined(procedure.robustness)}).")
    return " ".join(sentences)


def rising_risk(tested: Tested, name: str) -> Note | None:
    procedure = tested.procedures[name]
    if procedure.verdict == "unsafe" or not procedure.still_rising:
        return None
    return result_warning(
        f"The added risk of {name} is still rising after {years_text(tested.years)} in "
        f"{joined(procedure.still_rising)}, so it may not be safe over a longer run.",
        "To test that, raise mse.years.",
    )
