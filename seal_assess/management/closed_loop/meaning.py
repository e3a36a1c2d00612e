"""What the verdict on a procedure means. "Safe" is never written without these words."""

from seal_assess.management.closed_loop.tested import Tested
from seal_assess.management.closed_loop.verdicts import ICES_RISK
from seal_assess.notes import Note, result_warning
from seal_assess.prose import joined, years_text

_ICES = {"met": "meets", "not_met": "does not meet", "undecided": "is undecided by"}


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
        f"It {_ICES[procedure.ices]} the criterion of ICES, which is a probability of at most {ICES_RISK:g} of being "
        "below Nlim in any year."
    ]
    by_safety = {
        safety: [model for model, found in procedure.robustness.items() if found == safety]
        for safety in ("unsafe", "undecided")
    }
    if not procedure.robustness:
        sentences.append("No robustness trial was run.")
    elif parts := [f"{safety} in {joined(models)}" for safety, models in by_safety.items() if models]:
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
