"""What headings and the first cells of rows mean: names, units, years, periods and ages."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from seal_assess import limits
from seal_assess.reading.formats.cells import looks_numeric, parse_number

OLDEST_AGE = 100
_LATIN = "abcehkmoptxy"
_CYRILLIC = "\u0430\u0432\u0441\u0435\u043d\u043a\u043c\u043e\u0440\u0442\u0445\u0443"
# Only units that leave the numbers as they are. "Pups (thousands)" must not pass for "pups".
_HARMLESS = re.compile(r"[(\[]\s*(%|n|no\.?|numbers?|animals|years?)\s*[)\]]|%|\^\w+|[\xb9\xb2\xb3\u2070-\u2079]")
UNIT = re.compile(
    r"(?:in )?(?:thousands?|millions?|\btusen\w*|\bтыс\w*|\bмлн|\bmill\.|['\u2019]000s?\b"
    r"|(?<![\w.,])(?:1[ ,.]?)?000'?s\b"
    r"|(?:(?<![a-z])x|[\xd7*]|\bin|\bi)\s*(?:1[ ,.]?000|1e\+?0?[36])\b|[(\[]\s*(?:1[ ,.]?000|000"
    r"|k)\s*(?:[^\W\d]+\.?\s*)?[)\]]|x?\s*10(?:\^[36]|[\xb3\u2076]))",
    re.IGNORECASE,
)
_YEAR = re.compile("X?([0-9]{4})(?:[.,]0*|\\s*г\\.?)?")
_PERIOD = re.compile("[A-Za-z_ .]*([0-9]{4})(?:[.,]0+|\\s*(?:[-\u2013\u2014_/:.]|to)\\s*([0-9]{4}|[0-9]{2}))?")
_OLDER = "older|over|above|up|more|greater|eldre|mer|старше"
_AGE = re.compile(
    r"(?P<name>ages?|alder|a|x)?(?P<gap>[ _.]*)(?P<before>>=|=>|\u2265|\+|ge|>|gt|over|older[ _.]than)?[ _.]*"
    r"(?P<age>[0-9]{1,3})(?:[.,]0+)?(?P<dots>\.*)[ _]*(?P<plus>\++)?[ _.]*(?:y|yrs?|years?|år|лет)?[ _.]*"
    rf"(?P<after>\+|-|p|plus|pluss|plus[ _.]?group|(?:and|or|&|og|eller|и)?[ _.]*(?:{_OLDER}))?",
    re.IGNORECASE,
)
_SUM = re.compile(r"(grand )?(total|totals|totalt|sum|mean|average|итого|всего):?", re.IGNORECASE)
_NAMELESS_PLUS = re.compile(r"\+|x?\.?\+?gp|plus([ _.]?(group|gp))?|older", re.IGNORECASE)


def _in_one_alphabet(word: re.Match[str]) -> str:
    """A word that was typed on two keyboards may have a Cyrillic letter for the Latin one that it looks like."""
    text = word[0]
    if text.isascii() or not re.search("[a-z]", text):
        return text
    if (latin := text.translate(str.maketrans(_CYRILLIC, _LATIN))).isascii():
        return latin
    cyrillic = text.translate(str.maketrans(_LATIN, _CYRILLIC))
    return cyrillic if re.fullmatch("[\u0430-\u044f]+", cyrillic) else text


def says_percent(heading: str) -> bool:
    """R writes `pregnant (%)` as `pregnant....`."""
    return "%" in heading or heading.endswith("....")


@lru_cache(maxsize=50_000)
def simplified(heading: str) -> str:
    heading = re.sub(r"[^\W\d_]+", _in_one_alphabet, unicodedata.normalize("NFC", heading).casefold())
    # R writes 1+ as X1. and 0 as X0.
    heading = re.sub(r"^x(?=[0-9])", "", re.sub(r"(?<=[0-9])\.$", "+", heading))
    return re.sub(r"[^\w+]+|_", "", _HARMLESS.sub("", heading))


@lru_cache(maxsize=50_000)
def plain_value(value: str) -> str:
    """The same for two cells that a reader would take to be the same."""
    text = " ".join(unicodedata.normalize("NFKC", value).translate({0x200B: None, 0xAD: None, 0xFEFF: None}).split())
    return re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", text.casefold())


def is_sum(label: str) -> bool:
    return bool(_SUM.fullmatch(label))


def is_year(value: float) -> bool:
    return value.is_integer() and limits.FIRST_YEAR <= value <= limits.LAST_YEAR


def parse_year(text: str) -> int | None:
    match = _YEAR.fullmatch(text)
    return int(match[1]) if match and is_year(float(match[1])) else None


def parse_period(text: str) -> tuple[int, int] | None:
    """The first and last year of a heading such as 2009, 1950-1990 or 1990-94."""
    match = _PERIOD.fullmatch(text)
    if not match or not is_year(float(match[1])):
        return None
    first, last = int(match[1]), int(match[2] or match[1])
    return first, last if last >= 100 else first + (last - first) % 100


class Age(NamedTuple):
    age: int
    plus: bool = False  # It stands for all ages from this one on.


def parse_age(text: str) -> Age | None:
    """Such as 7, age_7, 20+, >=20, >19, 20 and older; and what R makes of those, such as X20. and X..20."""
    if "e" in text.lower() and looks_numeric(text):
        text = f"{parse_number(text, '.'):.15g}"
    match = _AGE.fullmatch(text)
    if not match or int(match["age"]) > OLDEST_AGE:
        return None
    age = int(match["age"])
    name = (match["name"] or "").lower()
    before = (match["before"] or "").lower()
    if (name, match["gap"]) == ("x", ".") or (not name and "." in match["gap"]):
        # R's form of both >19 and +19, which differ.
        return Age(age, True) if name and age >= 20 else None
    if before in (">", "gt", "over") or before.startswith("older"):
        return Age(age + 1, True)
    return Age(
        age, bool(before or match["plus"] or match["after"] or (name and (match["dots"] or ".." in match["gap"])))
    )


def is_nameless_plus(text: str) -> bool:
    return bool(_NAMELESS_PLUS.fullmatch(text))
