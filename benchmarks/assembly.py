"""Counts the packed and the scalar arithmetic instructions in the age-structured kernel, on x86-64."""

import re
from collections import Counter

import numba

from seal_assess.models.age_structured.kernel import entry

compiled = numba.njit("void(int64)", error_model="numpy")(entry)
found = re.findall(
    r"\tv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)(pd|sd)\t.*%([xyz]mm)", compiled.inspect_asm(compiled.signatures[0])
)
for (kind, register), count in Counter(found).most_common():
    print(f"{count:6} {'packed' if kind == 'pd' else 'scalar'} on {register}")
