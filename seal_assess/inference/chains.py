"""Runs nutpie's NUTS on a compiled density.

nutpie's public route for a hand-written density goes through Python at every step, which halves the speed of one
chain and lets no two run side by side. So this takes the route that nutpie has for PyMC, whose interface is not
public: the `bayes` extra pins the versions that it is tested with.
"""

import inspect
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple

import numpy as np

from seal_assess.arrays import Flags, Floats
from seal_assess.errors import FitError, InputError
from seal_assess.inference.density import Density

_POLL_SECONDS = 0.02


class Chains(NamedTuple):
    points: Floats  # Chains by draws by coordinates.
    diverging: Flags
    steps: Floats
    energy: Floats


def import_sampler() -> Any:
    try:
        with warnings.catch_warnings():
            # ArviZ announces its next major version on import.
            warnings.simplefilter("ignore", FutureWarning)
            import arviz_stats  # noqa: F401
            import nutpie
    except ImportError as error:
        raise InputError(
            f"Sampling needs the extra 'bayes' ({error.name} is missing). Install it: pip install 'seal-assess[bayes]'"
        ) from None
    return nutpie


class _Target:
    """What `nutpie.sample` asks of a compiled model."""

    coords: ClassVar[dict[str, Any]] = {}
    reparameterized_names = None

    def __init__(self, density: Density, start: Floats) -> None:
        self.density, self.start, self.n_dim = density, start, density.size

    def _make_sampler(self, settings: Any, _: Any, cores: int, *passed_on: Any) -> Any:
        library, density, sizes = import_sampler()._lib, self.density, {"coordinate": self.n_dim}
        model = library.PyMcModel(
            library.LogpFunc(density.density_address, density.handle, density),
            library.ExpandFunc(self.n_dim, self.n_dim, density.keep_address, density.handle, density),
            library.PyVariable.new_variables(
                ["point"], ["float64"], [(self.n_dim,)], sizes, {"point": ("coordinate",)}
            ),
            self.n_dim,
            sizes,
            {},
            lambda seed: self.start.copy(),
            None,
        )
        return library.PySampler.from_pymc(settings, cores, model, *passed_on)


def run_chains(
    tasks: Sequence[tuple[Density, Floats, int]],
    workers: int,
    progress: Callable[[], None],
    correlated: bool,
    **options: Any,
) -> Chains:
    """Each chain has its own density, start and seed, so the draws do not depend on the workers.

    With `correlated` the warm-up learns the strongest correlations too, which triples the effective draws.
    """
    nutpie = import_sampler()
    options |= {"chains": 1, "cores": 1, "blocking": False, "progress_bar": False, "save_warmup": False}
    if correlated:
        renamed = "adaptation" in inspect.signature(nutpie.sample).parameters
        options |= {"adaptation": "low_rank"} if renamed else {"low_rank_modified_mass_matrix": True}
    waiting, running, traces = list(range(len(tasks))), dict[int, Any](), list[Any]([None] * len(tasks))
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                chain = waiting.pop(0)
                running[chain] = nutpie.sample(_Target(*tasks[chain][:2]), seed=tasks[chain][2], **options)
            for chain in list(running):
                with suppress(TimeoutError):
                    traces[chain] = running[chain].wait(timeout=_POLL_SECONDS)
                    del running[chain]
            progress()
    except RuntimeError as error:
        raise FitError(f"The sampler stopped: {str(error).splitlines()[0]}") from None
    finally:
        for sampler in running.values():
            with suppress(RuntimeError):
                sampler.cancel()
    statistics = (
        np.concatenate([trace.sample_stats[name] for trace in traces]) for name in ("diverging", "n_steps", "energy")
    )
    return Chains(np.concatenate([trace.posterior["point"] for trace in traces]), *statistics)
