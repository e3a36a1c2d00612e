"""Figures and phrases as all the documents write them."""

import math
from collections.abc import Iterable

from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.checks.relaxed import Relaxed
from seal_assess.advice.rule import SHARES
from seal_assess.inference.checks.check import Check
from seal_assess.inputs.config import Config
from seal_assess.output.documents.elements import Paragraph
from seal_assess.output.files.json_parts import versions
from seal_assess.output.listings import Numeral
from seal_assess.output.outcome import in_equivalents
from seal_assess.prose import counted, joined
from seal_assess.version import __version__

_DIGITS = 3


def subtitle(config: Config) -> str:
    description = config.stock.description
    names = [f"{each}." for each in (description.species,) if each]
    if description.ices_code:
        names.append(f"Stock code {description.ices_code}.")
    years = f"{config.data.first_year} to {config.data.last_year}"
    return " ".join([*names, f"Calculated with seal-assess {__version__} from the data of {years}."])


def made_with() -> str:
    used = versions()
    system = used.pop("system")
    return (
        f"This report was made on {system}, with {joined(f'{name} {version}' for name, version in used.items())}. "
        "On another system or kind of processor, any draws from the posterior differ as they would with another seed."
    )


def size(seals: float, like: float | None = None) -> str:
    """A number of seals, to three digits, or to the place of the third digit of `like`."""
    if not seals < 1e10:
        return Numeral("over 10,000 million", seals)
    place = math.floor(math.log10(max(like or seals, 1))) + 1 - _DIGITS
    return Numeral(f"{round(seals, -max(place, 0)):,.0f}", seals)


def share(relative: float | None) -> str:
    """Of Nmax. One that is just below a reference point is not rounded up to it."""
    if relative is None:
        return ""
    percent = round(100 * relative)
    if any(relative < limit and percent == round(100 * limit) for limit in SHARES.values() if limit < 1):
        percent -= 1
    return Numeral(f"{percent:,}%", relative)


def quota_in_words(equivalents: int | None) -> str:
    """A calculated figure. It has none of the words of an outcome."""
    if equivalents is None:
        return "no figure"
    return in_equivalents(equivalents) if equivalents else "zero"


def checks_in_words(checks: Iterable[Check | Relaxed]) -> str:
    """Each kind once."""
    titles = list(dict.fromkeys(meaning_of(check.kind).subject for check in checks))
    return f"the quality {'checks' if titles[1:] else 'check'} {joined(titles)}"


def at_most(items: Iterable[Paragraph], most: int | None, what: str) -> list[Paragraph]:
    """The first few, and how many more there are. `what` is in the singular."""
    listed = list(items)
    if most is None or len(listed) <= most:
        return listed
    more = counted(len(listed) - most, f"more {what}" if most else what)
    return [*listed[:most], Paragraph(f"The full report has {more}.")]
