"""A procedure in words."""

from collections.abc import Iterator

from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.prose import joined

_OPTIONS = {
    "advised": "the catch that the control rule advises",
    "capped": "the catch that the control rule advises, under the cap",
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
