"""Numbers, years and lists as they stand in sentences."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path


def about(value: float, error: float | None) -> str:
    """An estimate, to the digits that its standard error supports: the error's first, or two if that is 1 or 2."""
    if not (error and math.isfinite(value) and math.isfinite(error)):
        return f"{value:,.0f}"
    if value >= 1e10:
        return f"{value:.1e}"
    # However wide the error, two digits stay, so that a lower limit does not turn into zero.
    place = min(math.floor(math.log10(error / 3)), math.floor(math.log10(max(value, 1))) - 1)
    return f"{round(value, -place):,.0f}"


def two_digits(value: float) -> str:
    """A whole number of seals, such as an error."""
    return f"{round(value, 1 - math.floor(math.log10(max(value, 10)))):,.0f}"


def seals_in_two_digits(value: float) -> str:
    return f"{two_digits(value)} {'seal' if round(value) == 1 else 'seals'}"


def whole_seals(catch: float) -> int:
    """A catch is rounded down, so that a quota never passes its limit. A hair below a whole number is that number."""
    return math.floor(catch + 1e-6)


def probability_down(probability: float) -> str:
    """Rounded down, so that one below its limit is never shown as meeting it."""
    return f"{math.floor(1000 * probability + 1e-9) / 1000:.3f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, it leaves names such as Nmax as they are."""
    return words[:1].upper() + words[1:]


def as_sentence(text: str) -> str:
    """A user's own text, with a full stop unless it has one."""
    return text if text.endswith((".", "!", "?")) else f"{text}."


def as_argument(value: str | Path) -> str:
    """As it is typed in a command. Double quotes and forward slashes work in both bash and cmd.exe."""
    text = value.as_posix() if isinstance(value, Path) else value
    return text if re.fullmatch(r"[\w./:-]+", text) else json.dumps(text, ensure_ascii=False)


def said_of_each(sentences: Mapping[str, Iterable[str]]) -> list[str]:
    """Each sentence once, with the names that it holds for, unless it holds for all of them."""
    holders: dict[str, list[str]] = {}
    for name, own in sentences.items():
        for sentence in dict.fromkeys(own):
            holders.setdefault(sentence, []).append(name)
    return [text if len(names) == len(sentences) else f"For {joined(names)}: {text}" for text, names in holders.items()]


def joined(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def some_of(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    more = len(names) - most
    return joined([*names[:most], f"{more:,} more"] if more > 1 else names)


def list_years(years: Iterable[int]) -> str:
    """Years as ranges, such as 1945-1979, 2019."""
    present = set(map(int, years))
    firsts = sorted(year for year in present if year - 1 not in present)
    lasts = sorted(year for year in present if year + 1 not in present)
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def years_text(count: int) -> str:
    return f"{count} year{'' if count == 1 else 's'}"


def some(noun: str, count: int) -> str:
    """With an article, or in the plural."""
    return f"{noun}s" if count > 1 else f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def in_years(years: Sequence[int]) -> str:
    """Of years in rising order."""
    steps = {later - earlier for earlier, later in pairwise(years)}
    if len(years) > 2 and steps == {1}:
        return f"in every year from {years[0]} to {years[-1]}"
    if len(years) > 4 and len(steps) == 1:
        return f"every {steps.pop()} years from {years[0]} to {years[-1]}"
    return f"in {joined(map(str, years))}"
