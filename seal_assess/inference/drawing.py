"""Where the chains start, and which of them need a second run."""

from collections.abc import Callable, Iterable

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.chains import Chains, run_chains
from seal_assess.inference.density import Density
from seal_assess.inference.fit import Fit, require_valid
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.models.catalogue import sampled_model
from seal_assess.notes import Note

DIVERGENT_SHARE_LIMIT = 0.01
_CAREFUL_ACCEPT = 0.998


def prepare_chains(config: Config, laplace: Fit | None, chains: int, seed: int) -> tuple[list[Density], list[Floats]]:
    model, generator = sampled_model(config), np.random.default_rng([seed, 0])
    if laplace and laplace.converged:
        gaussian = require_valid(laplace)
        centre, errors = gaussian.point, np.linalg.norm(gaussian.directions[:, model.latent_count :], axis=0)
        points = centre + generator.standard_normal((chains, len(gaussian.directions))) @ gaussian.directions
        widths = np.where(errors > 0, 0.3 * errors, 0.1)
    else:
        points = np.resize(model.starts(chains, seed), (chains, model.objective.inputs))
        centre, widths = points[0], np.full(len(model.parameters), 0.1)
    densities, starts = [Density(sampled_model(config), centre, widths) for _ in range(chains)], []
    for density, point in zip(densities, points, strict=True):
        # A straight line from the optimum soon leaves the ridge, perhaps for a stock that dies out. And nutpie
        # refuses a start at which any slope is exactly zero, as that of an innovation at zero can be.
        nudge = generator.normal(0, 1e-4, density.size)
        nearer = [density.position_near(centre + share * (point - centre)) + nudge for share in (1, 0.5, 0.2, 0.05, 0)]
        floor = density(nearer[-1])[0] - density.size - 100
        starts.append(next((position for position in nearer if density(position)[0] > floor), nearer[0]))
    return densities, starts


def draw_chains(
    settings: SurveyedSettings,
    densities: list[Density],
    starts: list[Floats],
    seed: int,
    workers: int,
    report: Callable[[int, int], None],
) -> tuple[Chains, list[Note]]:
    """Unless the config sets `target_accept`, a chain that diverges now and then is run again with shorter steps."""
    options, length = settings.sample.model_dump(exclude={"chains"}), settings.sample.tune + settings.sample.draws
    seeds, correlated = (
        np.random.SeedSequence(seed).generate_state(len(starts)),
        isinstance(settings, AgeStructuredSettings),
    )

    def run(which: Iterable[int], steps: int, **changes: float) -> Chains:
        def progress() -> None:
            report(min(sum(each.draws_so_far for each in densities), steps), steps)

        tasks = [(densities[i], starts[i], int(seeds[i])) for i in which]
        return run_chains(tasks, workers, progress, correlated, **options | changes)

    chains = run(range(len(starts)), length * len(starts))
    again, count = np.flatnonzero(chains.diverging.any(axis=1)).tolist(), int(chains.diverging.sum())
    if "target_accept" in settings.sample.model_fields_set or not 0 < chains.diverging.mean() <= DIVERGENT_SHARE_LIMIT:
        return chains, []
    repeated = run(again, length * (len(starts) + len(again)), target_accept=_CAREFUL_ACCEPT)
    for whole, part in zip(chains, repeated, strict=True):
        whole[again] = part
    text = f"{count} of the first run's transitions diverged, so {len(again)} of the {len(starts)} chains had a second"
    return chains, [Note(f"{text} run, with target_accept {_CAREFUL_ACCEPT}.")]
