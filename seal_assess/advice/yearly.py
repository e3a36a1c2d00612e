"""The total, the adults and the pups in each data year, by the method of an advice."""

from seal_assess.advice.forecasts.quantiles import QuantileTable, mixed_band
from seal_assess.advice.result import Advice
from seal_assess.arrays import Integers
from seal_assess.inference.fitting.uncertainty import Band
from seal_assess.inference.sampling.posterior import require_draws, with_future
from seal_assess.models.catalogue import sampled_model

_NAMES = ("total", "adults", "pups")


def _distributions(advice: Advice, count: int) -> dict[str, QuantileTable]:
    """Of one model, in its last `count` data years."""
    if posterior := advice.posterior:
        projection = sampled_model(posterior.config).projection(0)
        points = with_future(require_draws(posterior), projection, posterior.seed)
        draws = projection.by_quantity(projection.function(points))
        return {name: QuantileTable.of_draws(draws[name][:, -count:]) for name in _NAMES}
    assert advice.fit
    past = advice.fit.years <= advice.config.data.last_year
    bands = advice.fit.trajectory
    return {
        name: QuantileTable.lognormal(bands[name].estimate[past], bands[name].se[past]).last(count) for name in _NAMES
    }


def yearly_stock(advice: Advice) -> tuple[Integers, dict[str, Band]]:
    """For an ensemble these are the years that all its members have."""
    years = min((each.config.data.catches["year"] for each in advice.models.values()), key=len)
    models = [_distributions(each, len(years)) for each in advice.models.values()]
    if not advice.members:
        return years, {name: models[0][name].band for name in _NAMES}
    weights = [advice.members[name].weight for name in advice.models]
    return years, {name: mixed_band([each[name] for each in models], weights) for name in _NAMES}
