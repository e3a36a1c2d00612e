"""Assess harp and hooded seal stocks.

The names in `__all__` are the public interface. The modules below this one are private, and may change.
The examples run after `import seal_assess`, in a folder that `init` has made.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seal_assess.result import Result as _Result
from seal_assess.version import __version__

if TYPE_CHECKING:
    from seal_assess.advice.advise import advise
    from seal_assess.advice.result import Advice
    from seal_assess.errors import FitError, InputError, SealAssessError
    from seal_assess.inference.checks.prior_dependence import check_fit
    from seal_assess.inference.fitting.fit import Fit, fit
    from seal_assess.inference.sampling.posterior import Posterior, sample
    from seal_assess.inputs.config import Config, config_schema, load_config
    from seal_assess.management.applied.apply import apply_procedure
    from seal_assess.management.closed_loop.evaluation import mse
    from seal_assess.management.monitoring.comparison import monitoring
    from seal_assess.output.documents.report import report
    from seal_assess.output.files.starters import import_wgharp, init
    from seal_assess.output.save import save
    from seal_assess.studies.cohorts import explore_ages
    from seal_assess.studies.ensemble import ensemble
    from seal_assess.studies.hindcast import hindcast
    from seal_assess.studies.jitter import jitter
    from seal_assess.studies.laplace import check_laplace
    from seal_assess.studies.leave_one_out import leave_one_out
    from seal_assess.studies.priors import prior_sensitivity
    from seal_assess.studies.profile import profile
    from seal_assess.studies.residuals import residuals
    from seal_assess.studies.retrospective import retrospective
    from seal_assess.studies.runner import Runner
    from seal_assess.studies.self_test import self_test
    from seal_assess.studies.sensitivity import sensitivity
    from seal_assess.studies.stored.comparison import compare
    from seal_assess.studies.stored.overlay import overlay
    from seal_assess.studies.study import Study
    from seal_assess.studies.sweep import sweep

# A name is imported when it is first used, so that `--help` does not wait for numba.
_HOMES = (
    "advice.advise.advise", "advice.result.Advice", "errors.FitError", "errors.InputError", "errors.SealAssessError",
    "inference.checks.prior_dependence.check_fit", "inference.fitting.fit.Fit", "inference.fitting.fit.fit",
    "inference.sampling.posterior.Posterior", "inference.sampling.posterior.sample", "inputs.config.Config",
    "inputs.config.config_schema", "inputs.config.load_config", "management.applied.apply.apply_procedure",
    "management.closed_loop.evaluation.mse", "management.monitoring.comparison.monitoring",
    "output.files.starters.import_wgharp", "output.files.starters.init", "output.documents.report.report",
    "output.save.save", "studies.cohorts.explore_ages", "studies.ensemble.ensemble",
    "studies.hindcast.hindcast", "studies.jitter.jitter", "studies.laplace.check_laplace",
    "studies.leave_one_out.leave_one_out", "studies.priors.prior_sensitivity", "studies.profile.profile",
    "studies.residuals.residuals", "studies.retrospective.retrospective", "studies.runner.Runner",
    "studies.self_test.self_test", "studies.sensitivity.sensitivity", "studies.stored.comparison.compare",
    "studies.stored.overlay.overlay", "studies.study.Study", "studies.sweep.sweep",
)  # fmt: skip

__all__ = [
    "Advice", "Config", "Fit", "FitError", "InputError", "Posterior", "Runner", "SealAssessError", "Study",
    "__version__", "advise", "apply_procedure", "check_fit", "check_laplace", "compare", "config_schema", "ensemble",
    "explore_ages", "fit", "hindcast", "import_wgharp", "init", "jitter", "leave_one_out", "load_config", "monitoring",
    "mse", "overlay", "prior_sensitivity", "profile", "report", "residuals", "retrospective", "sample", "save",
    "self_test", "sensitivity", "sweep",
]  # fmt: skip


_Result.notebook = lambda: import_module(f"{__name__}.output.notebook")


def __getattr__(name: str) -> Any:
    for module, _, known in (home.rpartition(".") for home in _HOMES):
        if name == known:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
