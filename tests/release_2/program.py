"""Uses every public name, argument and attribute that the second release added, and prints what it finds.

Its argument is a JSON mapping of the settings that bring back that release's defaults.
"""

import json
import sys
from pathlib import Path

import seal_assess


def estimate(value):
    return value and [value.estimate, value.se, value.lower, value.upper]


def common(result):
    assert all(note.level in ("note", "warning") for note in result.notes)
    assert isinstance(result._repr_html_(), str)
    return {
        "status": {check.name: check.status for check in result.checks},
        "frames": {name: dict.fromkeys(frame.columns, True) for name, frame in result.to_frames().items()},
    }


def of_advice(advice):
    assert isinstance(advice.verdict, str)
    return common(advice) | {
        "advised": [advice.advised.rule, advice.advised.option, advice.advised.total],
        "n_max": estimate(advice.n_max),
        "relative": advice.relative.estimate,
        "pup_trend": [advice.pup_trend.slope, advice.pup_trend.se],
        "options": {name: each and [each.total, each.probabilities] for name, each in advice.options.items()},
    }


def of_study(study):
    assert isinstance(study, seal_assess.Study)
    assert all(finding.level in ("note", "warning") for finding in study.findings)
    tables = {name: [len(rows), rows[0], rows[-1]] for name, rows in study.tables.items()}
    return common(study) | {"name": study.name, "figures": dict(study.figures), "tables": tables}


def last_survey(seen):
    return 0.04 * seen.pup_surveys["estimate"][-1] + 0.1 * seen.catches["adults"][-1] + 0.1 * seen.quota


def refitted(seen):
    return seal_assess.advise(seal_assess.fit(seen.config)).options["pbr"].total / 2 if seen.year < 2025 else None


def main():
    here, earlier, found = Path(__file__).parent, json.loads(sys.argv[1]), {}
    runner = seal_assess.Runner(jobs=1)
    config = seal_assess.load_config(here / "small.yaml", earlier)
    fit = seal_assess.fit(config)
    crowded = seal_assess.fit(config.with_changes({"density": {"rates": ["M1"], "theta": 2.39}}))
    found["fit"] = common(seal_assess.check_fit(fit))
    found["derived"] = {name: estimate(value) for name, value in crowded.derived.items()}
    found["advice"] = of_advice(seal_assess.advise(fit))

    latent = seal_assess.fit(seal_assess.load_config(here / "configs/westice_harp.yaml", earlier))
    own = config.with_changes({"mse": {"truth": "estimate", "years": 12, "replicates": 2}})
    studies = {
        "hindcast": seal_assess.hindcast(fit=fit, surveys=2, runner=runner),
        "check_laplace": seal_assess.check_laplace(fit=latent, runner=runner),
        "sweep": seal_assess.sweep(config, models=["M01-M11-F[01]-A0"], prior_check=False, rank="marginal_aic"),
        "ensemble": seal_assess.ensemble(config=config, posterior=False, starts=2, seed=2, runner=runner),
        "ensemble by default": seal_assess.ensemble(config),
        "overlay": seal_assess.overlay(results=[fit, here / "outputs/fit"], names=["harp", "hooded"]),
        "mse": seal_assess.mse(
            config=own,
            procedures={"mine": last_survey, "refitted": refitted},
            tune=None,
            starts=2,
            seed=2,
            runner=runner,
        ),
    }
    found |= {name: of_study(study) for name, study in studies.items()}
    found["saved"] = {path.name: True for path in seal_assess.save(studies["ensemble"], "saved", plots=())}

    posterior = seal_assess.sample(config, jobs=1)
    found["posterior"] = {"frames": common(posterior)["frames"], "rule": seal_assess.advise(posterior).advised.rule}
    imported = seal_assess.import_wgharp(here.parent / "release_1/wgharp", "imported", layout="rspamm")
    found["imported"] = seal_assess.fit(seal_assess.load_config(imported)).objective
    print(json.dumps(found))


if __name__ == "__main__":
    main()
