"""YAML into plain values, with the line of every key."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from seal_assess import limits
from seal_assess.errors import Fault, InputError
from seal_assess.notes import Note
from seal_assess.reading.formats.text import decode

KeyPath = tuple[str | int, ...]

_WHOLE = re.compile(r"[-+]?[0-9][0-9_]{0,30}")
_DECIMAL = re.compile(r"[-+]?([0-9][0-9_]*(\.[0-9_]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_QUOTED_PATH = re.compile(r'\b((?:stock|file)"?:\s*")([^"\n]*)')


@dataclass(frozen=True)
class Origins:
    """Where each key of a document was written."""

    source: str
    places: Mapping[KeyPath, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()  # On how the file was read.

    def fault(self, path: KeyPath, message: str) -> str:
        known = next((path[:length] for length in range(len(path), 0, -1) if path[:length] in self.places), None)
        place = self.places[known] if known else self.source
        key = ".".join(map(str, path))
        return Fault(place, f"{key}: {message}" if key else message)


class _Whole(int):
    """A number that remembers how it was written, for a setting that wants text: the sheet 01 is not the sheet 1."""

    text = ""

    def __str__(self) -> str:
        return self.text


class _Decimal(float):
    text = ""

    def __str__(self) -> str:
        return self.text


def _number(text: str) -> float:
    number = (_Whole if _WHOLE.fullmatch(text) else _Decimal)(text.replace("_", ""))
    number.text = text
    return number.real if str(number.real) == text else number


def _scalar(event: yaml.ScalarEvent) -> Any:
    # PyYAML's own rules make 1e6 a word, 010 eight, and "no" false.
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if _DECIMAL.fullmatch(text):
        return _number(text)
    return _WORDS.get(text.lower(), text)


class _Builder:
    def __init__(self, events: Iterator[yaml.Event], source: str) -> None:
        self.events, self.source = events, source
        self.places: dict[KeyPath, str] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = self.deepest = 0

    def place(self, event: yaml.Event) -> str:
        return f"{self.source}, line {event.start_mark.line + 1}" if event.start_mark else self.source

    def check_text(self, event: yaml.ScalarEvent) -> None:
        """JSON writes a rare character as two escapes. One of those alone is no character."""
        try:
            event.value = event.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeError:
            event.value = "\x00"
        if "\x00" in event.value:
            raise InputError(f"{self.place(event)}: has an escape, such as \\ud800, that is no character. Remove it.")

    def count(self, event: yaml.Event, values: int, depth: int) -> None:
        self.values = self.values + values
        self.deepest = max(self.deepest, depth)
        if depth > limits.YAML_DEPTH:
            raise InputError(f"{self.place(event)}: is nested beyond the limit of {limits.YAML_DEPTH}. Flatten it.")
        if self.values > limits.YAML_VALUES:
            raise InputError(
                f"{self.place(event)}: with its aliases, passes the limit of {limits.YAML_VALUES:,} values. Use fewer."
            )

    def build(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"{self.place(event)}: the alias *{event.anchor} has no finished anchor before it. "
                    "Put quotes around text that starts with *."
                )
            value, size, depth = self.anchors[event.anchor]
            self.count(event, size, len(path) + depth)
            return value
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|null|map|seq)", event.tag):
            raise InputError(f"{self.place(event)}: the tag {event.tag} is not allowed. Write a plain value.")
        before = self.values
        deepest = self.deepest
        self.deepest = 0
        self.count(event, 1, len(path))
        if isinstance(event, yaml.ScalarEvent):
            self.check_text(event)
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                self.places[(*path, len(value))] = self.place(item)
                value.append(self.build(item, (*path, len(value))))
        else:
            value = self.mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest)
        return value

    def mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{self.place(event)}: a key must be a word. Check the brackets and indentation.")
            self.check_text(event)
            key = event.value
            if key in own:
                first = self.places[(*path, key)].removeprefix(f"{self.source}, ")
                name = ".".join(map(str, (*path, key)))
                raise InputError(f"{self.place(event)}: {name}: is repeated; it is also on {first}. Keep one.")
            self.places[(*path, key)] = self.place(event)
            value = self.build(next(self.events), (*path, key))
            parents = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(parent, dict) for parent in parents):
                for parent in parents:
                    merged = parent | merged
            else:
                own[key] = value
        return merged | own


def _without_tabs(text: str, source: str) -> str:
    """YAML forbids tabs, but editors insert them. They are clear unless one block mixes them with spaces."""
    lines = []
    used = set[str]()
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        content = line.lstrip(" \t")
        indent = line[: len(line) - len(content)]
        if content and not content.startswith("#"):
            used = used | {indent[0]} if indent else set()
            if len(used) > 1:
                raise InputError(f"{source}, line {number}: is indented with both tabs and spaces. Use spaces only.")
        lines.append(indent.replace("\t", "    ") + content.replace("\t", " "))
    return "\n".join(lines)


def _with_slashes(path: str) -> str:
    """In double quotes YAML would take a backslash as an escape. Two at the start name a server."""
    return ("/" if path.startswith("\\\\") else "") + re.sub(r"^\\{2,}|\\+(?!u[0-9a-fA-F]{4})", "/", path)


def parse_yaml(text: str, source: str) -> tuple[Any, Origins]:
    text = _QUOTED_PATH.sub(lambda match: match[1] + _with_slashes(match[2]), text)
    builder = _Builder(yaml.parse(_without_tabs(text, source), Loader=yaml.BaseLoader), source)
    value = None
    try:
        for event in builder.events:
            if isinstance(event, yaml.NodeEvent):
                document = builder.build(event, ())
                if value is not None and document is not None:
                    raise InputError(f"{builder.place(event)}: a second document starts here. Remove the '---'.")
                value = document if value is None else value
    except yaml.MarkedYAMLError as error:
        marks = sorted({mark.line + 1 for mark in (error.context_mark, error.problem_mark) if mark})
        raise InputError(
            f"{source}, line {' to '.join(map(str, marks))}: is not valid YAML ({error.problem}). "
            "Check the indentation, brackets and quotes."
        ) from None
    except (ValueError, OverflowError):
        raise InputError(f"{source}: has an escape, such as \\UFFFFFFFF, that is no character. Remove it.") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {line}: has a control character. Remove it.") from None
    return value, Origins(source, builder.places)


def parse_mapping(content: bytes, path: Path, encoding: str | None = None) -> tuple[dict[str, Any], Origins]:
    text, notes = decode(content, path, encoding)
    value, origins = parse_yaml(text, str(path))
    if value is not None and not isinstance(value, dict):
        raise InputError(f"{path}, line 1: must hold lines of the form 'key: value', with a space after the colon.")
    return value or {}, replace(origins, notes=tuple(notes))
