"""Messages about a table: one for each cause, with examples for stock.yaml in the file's own words."""

import json
import re
from collections.abc import Iterable, Mapping

from seal_assess.errors import Fault
from seal_assess.prose import list_years, some_of

_MOST_ALIKE = 3


def row_fault(file: str, line: int, kind: str, problem: str, detail: str = "", column: int | None = None) -> Fault:
    """`detail` follows the line in the message, as its year does."""
    return Fault(f"{file}, line {line}{detail}", problem, file=file, line=line, column=column, kind=kind)


def name_lines(lines: Iterable[int]) -> str:
    distinct = sorted(set(lines))
    return f"line{'s' if len(distinct) > 1 else ''} {some_of(list_years(distinct).split(', '))}"


def one_for_each_cause(faults: Iterable[str]) -> list[str]:
    """Faults have the same cause if they are in one file and one column, and are of one kind."""
    groups: dict[object, list[tuple[str, int]]] = {}
    for fault in dict.fromkeys(faults):
        if isinstance(fault, Fault) and fault.kind and fault.line is not None:
            groups.setdefault((fault.file, fault.column, fault.kind), []).append((fault, fault.line))
        else:
            groups[fault] = [(fault, 0)]
    messages = []
    for group in groups.values():
        if len(group) > _MOST_ALIKE:
            others = name_lines(line for _, line in group[1:])
            messages.append(f"{group[0][0]} The same fault occurs {len(group) - 1:,} more times, on {others}.")
        else:
            messages += [fault for fault, _ in group]
    return messages


def as_yaml(text: str) -> str:
    text = text[:60]
    is_plain = re.fullmatch(r"[^\W\d][\w./ ]*|[1-9][0-9]*", text) and text.casefold() not in ("true", "false", "null")
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def mapping_example(columns: Mapping[str, str]) -> str:
    return f"`columns: {{{', '.join(f'{name}: {as_yaml(heading)}' for name, heading in columns.items())}}}`"
