"""Where the error of a series is estimated, one wrong value widens it, and so never looks like a misfit."""

import math
from collections.abc import Iterator, Mapping

from seal_assess.inputs.config import Config
from seal_assess.notes import Note, result_warning
from seal_assess.observations.residuals import Residuals

_LEAST_COUNT = 6
_TIMES_THE_REST = 5.0  # A residual over the root mean square of the others.
_SHARE_OF_SQUARES = 0.7  # Without such a residual, the estimated error would be about half as large.


def outlier_warnings(config: Config, residuals: Mapping[str, Residuals]) -> Iterator[Note]:
    for kind in (each for each in config.data.surveys if each.key in residuals):
        for series, each in residuals[kind.key].by_series().items():
            if each.scale is None or len(each.years) < _LEAST_COUNT:
                continue
            squares = each.standardised**2
            worst = int(squares.argmax())
            rest = math.sqrt((squares.sum() - squares[worst]) / (len(squares) - 1))
            if (
                math.sqrt(squares[worst]) > _TIMES_THE_REST * rest
                and squares[worst] > _SHARE_OF_SQUARES * squares.sum()
            ):
                name = f"{kind.label} of {series}" if series else kind.label
                yield result_warning(
                    f"The {name} in {each.years[worst]} is {each.observed[worst]:,.6g}, and the model expects "
                    f"{each.fitted[worst]:,.6g}. This value alone sets the estimated error of the series, since it has "
                    f"{squares[worst] / squares.sum():.0%} of the squared residuals.",
                    "Check it.",
                ).of_kind("outlier", name, each.years[worst], f"{each.fitted[worst]:.6g}")
