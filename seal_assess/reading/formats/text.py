"""Bytes and text from a user's file, however it was saved."""

import codecs
import re
from pathlib import Path

from seal_assess.errors import InputError
from seal_assess.machine import check_length
from seal_assess.notes import Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUSSIAN_HEADING = re.compile(r"\b(год|годы|возраст)\b", re.IGNORECASE)


def read_bytes(path: Path, limit: int) -> bytes:
    check_length(path)
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path}: {what}. Check the path.")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check its permissions, and close it in Excel.") from None
    if len(content) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit:,} bytes. Keep only what the assessment needs.")
    return content


def _code_page(content: bytes) -> str:
    """Russian words are all high bytes. Norwegian ones have them one or two at a time, among Latin letters."""
    for encoding in ("Windows-1251", "CP866", "KOI8-R"):
        if _RUSSIAN_HEADING.search(content.decode(encoding, "replace")):
            return encoding
    words = re.findall(rb"[a-zA-Z\xc0-\xff]+", content)
    words = [word for word in words if not word.isascii()]
    russian = [word for word in words if re.search(rb"^[\xc0-\xff]+$|[\xc0-\xff]{3}", word)]
    return "Windows-1251" if 2 * len(russian) > len(words) else "Windows-1252"


def _own_encoding(content: bytes) -> str | None:
    """The encoding that the bytes themselves prove."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content.count(0) > len(content) // 4:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decode(content: bytes, path: Path, stated: str | None = None) -> tuple[str, list[Note]]:
    """The text, with every kind of line end as a newline, and notes on what was assumed."""
    known = _own_encoding(content) or stated
    encoding = known or _code_page(content)
    try:
        text = content.decode(encoding).rstrip("\x1a\x00")
    except UnicodeError:
        text = "\x00"
    if "\x00" in text:
        raise InputError(
            f"{path}: is not text in {stated or 'UTF-8, UTF-16, Windows-1252 or Windows-1251'}. Save it as UTF-8."
        )
    notes = [] if known else [Note(f"{path.name} is not UTF-8, and is read as {encoding}.")]
    return re.sub(r"\r+\n|\r", "\n", re.sub("[\ufeff\u200b]", "", text)), notes


def relative_path(written: str, folder: Path) -> Path:
    """A path as a user wrote it, perhaps on Windows, taken from a folder."""
    path = Path(written.replace("\\", "/"))
    return folder / (Path.home().joinpath(*path.parts[1:]) if path.parts[:1] == ("~",) else path)
