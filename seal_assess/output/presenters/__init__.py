"""One presenter for each kind of result. Nothing else asks what kind a result is."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from seal_assess.errors import InputError
from seal_assess.output.presenters.base import PRESENTERS, Presenter
from seal_assess.result import Result


@cache
def _register_all() -> None:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")


def presenter_of(result: Result) -> Presenter[Any]:
    _register_all()
    for kind in type(result).__mro__:
        if kind in PRESENTERS:
            return PRESENTERS[kind](result)
    raise InputError(f"A {type(result).__name__} is not a result. Give a fit, advice, a posterior or a study.")
