"""Uses every public name, argument and attribute of the first release, and prints what it finds.

Its argument is a JSON mapping of the settings that bring back that release's defaults.
"""

import json
import pickle
import sys
from pathlib import Path

import seal_assess


def estimate(value):
    return [value.estimate, value.se, value.lower, value.upper]


def checks(result):
    assert all(isinstance(check.message, str) and check.passed in (True, False) for check in result.checks)
    return {check.name: bool(check.passed) for check in result.checks}


def of_fit(fit):
    total = fit.trajectory["total"]
    assert all(isinstance(note, str) for note in fit.notes)
    return {
        "config": [fit.config.name, fit.config.path.name],
        "converged": fit.converged,
        "checks": checks(fit),
        "criteria": [fit.objective, fit.nll_pups, fit.aic, fit.marginal_aic],
        "parts": dict(fit.parts),
        "parameters": {name: estimate(value) for name, value in fit.parameters.items()},
        "fixed": dict(fit.fixed),
        "years": [int(fit.years[0]), int(fit.years[-1])],
        "trajectory": {name: float(band.estimate[-1]) for name, band in fit.trajectory.items()},
        "band": [float(column[30]) for column in estimate(total)],
        "at": [estimate(fit.at("total")), estimate(fit.at(quantity="pups", year=2000))],
        "numbers_at_age": fit.numbers_at_age[40].tolist(),
        "wider_prior": fit.wider_prior and fit.wider_prior.at("total").estimate,
    }


def of_advice(advice):
    points, advised = advice.reference_points, advice.advised
    assert all(isinstance(text, str) for text in (*advice.warnings, advised.reason, *advice.unmet.values()))
    return {
        "config": advice.config.name,
        "checks": checks(advice),
        "advised": [advised.rule, advised.option, advised.total],
        "stock": estimate(advice.stock),
        "reference_points": [points.n_max, points.n_70, points.n_50, points.n_lim],
        "probabilities": advice.probabilities,
        "options": {
            name: each
            and [
                each.total,
                each.pups,
                each.adults,
                each.adult_equivalents,
                estimate(each.depletion),
                each.probabilities,
            ]
            for name, each in advice.options.items()
        },
        "unmet": list(advice.unmet),
        "wider_prior": advice.wider_prior and of_advice(advice.wider_prior),
    }


def of_study(study):
    assert isinstance(study, seal_assess.Study)
    assert all(isinstance(finding, str) for finding in study.findings)
    assert type(study.rows) is list
    assert all(type(row) is dict for row in study.rows)
    assert study.rows == study.tables[study.name]
    tables = {name: [len(rows), rows[0], rows[-1]] for name, rows in study.tables.items()}
    return {"name": study.name, "passed": study.passed, "figures": dict(study.figures), "tables": tables}


def of_posterior(posterior):
    first = posterior.summary[0]
    assert all(isinstance(note, str) for note in posterior.notes)
    assert first.lower < first.median < first.upper
    assert min(first.mean, first.sd, first.rhat, first.ess) > 0
    return {
        "config": posterior.config.name,
        "converged": posterior.converged,
        "checks": dict.fromkeys(checks(posterior), True),
        "years": posterior.years.tolist(),
        "draws": {name: values.shape for name, values in posterior.draws.items()},
        "summary": [first.quantity, first.year],
        "laplace": posterior.laplace,
    }


def main():
    here, earlier, found, steps = Path(__file__).parent, json.loads(sys.argv[1]), {}, []
    found["init"] = {path.relative_to("own").as_posix(): True for path in seal_assess.init(folder="own")}
    config = seal_assess.load_config(path=here / "configs/westice_harp.yaml", changes={"priors.M0.sd": 0.1, **earlier})
    fit = seal_assess.check_fit(fit=seal_assess.fit(config=config, starts=2, seed=3))
    advice = seal_assess.advise(result=fit)
    found |= {"fit": of_fit(fit), "advice": of_advice(advice)}
    assert pickle.loads(pickle.dumps(fit)).notes == fit.notes

    hooded = seal_assess.load_config(str(here / "configs/westice_hooded.yaml"), earlier)
    hooded = hooded.with_changes(changes={"fixed.M0": 0.3})
    small = seal_assess.fit(hooded)
    runner = seal_assess.Runner(
        jobs=2, scheduler=None, checkpoint=Path("checkpoint"), progress=lambda done, total: steps.append((done, total))
    )
    paths = seal_assess.save(result=fit, folder="saved", plots=["svg"])
    seal_assess.save(small, Path("small"), plots=())
    ages = here / "stocks/simulated_ages/age_samples.csv"
    studies = {
        "sweep": seal_assess.sweep(
            config=config, models=["M01-M11-F0-A[02]"], lags=[0, 1], starts=2, seed=2, prior_check=False, runner=runner
        ),
        "jitter": seal_assess.jitter(fit=small, count=3, size=0.5, runner=runner),
        "retrospective": seal_assess.retrospective(fit=small, peels=1, by="year", runner=runner),
        "profile": seal_assess.profile(fit=small, parameter="M1", points=3, between=(0.16, 0.18), runner=runner),
        "prior_sensitivity": seal_assess.prior_sensitivity(fit=small, runner=runner),
        "leave_one_out": seal_assess.leave_one_out(fit=small, runner=runner),
        "self_test": seal_assess.self_test(fit=small, count=3, runner=runner),
        "compare": seal_assess.compare(
            old="small", new="small/result.json", tolerance=0.1, se_tolerance=0.1, objective_tolerance=0.1
        ),
        "sensitivity": seal_assess.sensitivity(config=hooded, starts=2, seed=2),
        "ages of a table": seal_assess.explore_ages(source=ages, base_cohort=1990),
        "ages of a config": seal_assess.explore_ages(seal_assess.load_config(here / "configs/simulated_ages.yaml")),
    }
    found |= {name: of_study(study) for name, study in studies.items()}
    found["saved"] = {path.name: path.is_file() for path in paths}
    found["progress"] = steps[-1]
    found["report"] = seal_assess.report(fit=small, folder="saved", jitter_count=2, runner=runner).name

    tiny = seal_assess.load_config(here / "tiny/config.yaml", {"sample.draws": 4000, **earlier})
    posterior = seal_assess.sample(config=tiny, starts=2, seed=2, jobs=1, progress=lambda *step: steps.append(step))
    found |= {"posterior": of_posterior(posterior), "sampled": steps[-1]}
    found["posterior advice"] = seal_assess.advise(posterior).advised.rule

    imported = seal_assess.import_wgharp(source=here / "wgharp", folder="imported")
    found["imported"] = seal_assess.fit(seal_assess.load_config(imported)).objective
    found["schema"] = seal_assess.config_schema()["$schema"]
    kinds = seal_assess.Config, seal_assess.Fit, seal_assess.Advice, seal_assess.Posterior
    assert all(map(isinstance, (config, fit, advice, posterior), kinds))
    assert isinstance(seal_assess.__version__, str)

    try:
        config.with_changes({"modle": 1, "stokc": 2})
    except seal_assess.InputError as error:
        found["input error"] = [len(error.faults), isinstance(error, seal_assess.SealAssessError)]
    failed = seal_assess.fit(hooded.with_changes({"fixed": {"N_init": 1e4, "M1": 0.5}}))
    try:
        seal_assess.advise(failed)
    except seal_assess.FitError as error:
        found["fit error"] = [failed.converged, len(failed.parameters), isinstance(error, seal_assess.SealAssessError)]
    print(json.dumps(found))


if __name__ == "__main__":
    main()
