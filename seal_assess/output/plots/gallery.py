"""Which figures a result has, and their files."""

import io
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from seal_assess.advice.advise import Advice
from seal_assess.inference.fit import Fit
from seal_assess.inference.sample import Posterior
from seal_assess.output.plots import advice, ages, fit, posterior, studies, style
from seal_assess.studies.age_fit import age_fit
from seal_assess.studies.study import Study

# No dates, so that the same result gives the same file.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}
_OF_STUDIES = {
    "sensitivity": {"sensitivity": studies.sensitivity, "projection": studies.projection},
    "ages": {"ages": ages.bubbles, "recruitment": ages.recruitment},
}


def _figures(result: Fit | Advice | Study | Posterior) -> dict[str, Callable[[], Figure]]:
    drawers: dict[str, Callable[[Any], Figure]]
    others: dict[str, Callable[[], Figure]] = {}
    if isinstance(result, Study):
        drawers = {**(_OF_STUDIES.get(result.name) or {result.name: getattr(studies, result.name)})}
    elif isinstance(result, Advice):
        drawers = {"advice_forecasts": advice.forecasts, "advice_probability": advice.probability}
    elif isinstance(result, Posterior):
        drawers = {"posterior_stock": posterior.trajectories}
        drawers |= (
            {"posterior_parameters": posterior.parameters} if any(row.year is None for row in result.summary) else {}
        )
        drawers |= {"posterior_rates": posterior.rates} if posterior.yearly_rates(result) else {}
        drawers |= {"posterior_growth": posterior.growth} if "growth_rate" in result.draws else {}
    else:
        drawers = {"surveys": fit.surveys, "stock": fit.stock, "rates": fit.rates}
        drawers |= {"prior_and_estimate": fit.prior_and_estimate} if result.parameters else {}
        others["inputs"] = partial(fit.inputs, result.config)
        if by_age := age_fit(result):
            others["age_fit"] = partial(ages.observed_and_fitted, result.config, by_age)
            others["age_residuals"] = partial(ages.residuals, result.config, by_age)
    return {**{name: partial(draw, result) for name, draw in drawers.items()}, **others}


def render(result: Fit | Advice | Study | Posterior, formats: Sequence[str]) -> dict[str, bytes]:
    files = {}
    with matplotlib.rc_context(style.SETTINGS), warnings.catch_warnings():
        # A stock's name may have letters that the font lacks. They show as boxes.
        warnings.filterwarnings("ignore", "Glyph")
        for name, draw in _figures(result).items():
            figure = draw()
            # Left to savefig, the layout would cost a second drawing of everything.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine(None)
            for suffix in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=suffix, **_OPTIONS[suffix])
                files[f"{name}.{suffix}"] = buffer.getvalue()
    return files
