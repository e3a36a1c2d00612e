"""One presenter for each kind of result. Nothing else asks what kind a result is."""

import pkgutil
from importlib import import_module
from typing import Any

from seal_assess.errors import InputError
from seal_assess.output.presenters.base import PRESENTERS, Presenter
from seal_assess.result import Result


def presenter_of(result: Result) -> Presenter[Any]:
    # Each presenter imports its own kind of result, which takes time, so the search ends at the first that suits.
    own = type(result).__name__.lower()
    for module in sorted(pkgutil.iter_modules(__path__), key=lambda module: module.name != own):
        if type(result) in PRESENTERS:
            break
        import_module(f"{__name__}.{module.name}")
    for kind in type(result).__mro__:
        if kind in PRESENTERS:
            return PRESENTERS[kind](result)
    raise InputError(f"A {type(result).__name__} is not a result. Give a fit, advice, a posterior or a study.")
