"""Every key of the schema, changed by itself, changes a result or a message."""

import json
import shutil

import pytest
from helpers import STOCKS, schema_keys

import seal_assess
from seal_assess.output.presenters import presenter_of


def advise(config):
    return seal_assess.advise(seal_assess.fit(config, starts=1))


def fit(config):
    return seal_assess.fit(config, starts=1)


def sample(config):
    return seal_assess.sample(config, starts=1)


def closed_loop(config):
    return seal_assess.mse(config, starts=1)


OFFICIAL = {"stock": "westice_harp", "model": "M01-M11-F0-A0", "advice": {"method": "fit"}}
DRIVEN = OFFICIAL | {
    "model": "M02-M12-F2-A2",
    "drivers": {
        "resource": {"series": "capelin"},
        "competitor": {"series": "cod"},
        "others": {"x": {"series": "capelin_revised", "rates": ["M0"]}},
    },
    "fixed": {"beta_res": 0.1, "beta_comp": 0.1, "beta_x": 0.1, "A": 0.1},
}
DRIVER_KEYS = ("resource", "competitor", "others.x")
RICH = {
    "stock": "rich",
    "model": "M01-M11-F1-A0",
    "density": {"rates": ["M0"]},
    "pregnancy": {},
    "age_samples": {},
    "indices": {"moult": {"of": "total"}},
    "advice": {"method": "fit"},
}
LOOP = {"years": 8, "replicates": 2, "truth": "estimate"}
INDEX = OFFICIAL | {"mse": LOOP | {"procedures": {"a": {"rule": "pup_index", "rate": 0.1}}}}
ASSESSED = OFFICIAL | {"mse": LOOP | {"procedures": {"a": {"rule": "assessed"}}}}
RICH_LOOP = RICH | {"mse": LOOP | {"replicates": 1, "procedures": {"a": {"rule": "assessed", "option": "pbr"}}}}
EVENT = {"kills": "pups", "share": 0.5, "probability": 1}
CHANGE = {"rate": "M0", "factor": 2}
SAMPLED = OFFICIAL | {"sample": {"chains": 4, "draws": 20, "tune": 50}}
CROWDED = {"stock": "westice_hooded", "model": "M01-M11-F0-A0", "density": {"rates": ["M0"]}, "advice": {"n_max": "K"}}


def shipped(name):
    return dict(seal_assess.load_config(STOCKS.parent / "configs" / f"{name}.yaml").written)


GUELPH = shipped("northwest_guelph")
LETT = shipped("northwest_lett_benjaminsen")
NOISE = {"mortality_sd": 0.01, "pup_catch_sd": 100, "adult_catch_sd": 100, "runs": 2}


def plans(kind, **own):
    changes = {"every": 2, "first": 2021, "years": [2021, 2022], **own}
    return {f"mse.{kind}.{key}": value for key, value in changes.items()} | {f"mse.procedures.a.{kind}": {"every": 2}}


def within(block, **values):
    return {f"{block}.{key}": value for key, value in values.items()}


def scaled(block, values):
    return within(block, **{key: 0.5 * value for key, value in values.items()})


# What is run, on which config, and the other value of each key. A key with [...] is that of the list's first entry.
TRIALS = [
    (fit, OFFICIAL, {"stock": "eastice_harp", "model": "M01-M11-F1-A0", "first_year": 1950, "last_year": 2015}),
    (fit, OFFICIAL, {"intervals": "transformed", "fecundity": 0.7, "ogive": 2009, "old_age": 15, "female_share": 0.6}),
    (fit, OFFICIAL, {"ages": 25, "senescence": True, "priors.M0.distribution": "gamma"}),
    (fit, OFFICIAL | {"stock": "simulated_ages", "age_samples": {}}, {"age_samples.oldest": "exact"}),
    (fit, OFFICIAL, {"scale_se": "all", "ar_start": 1960, "start": {"N_init": 2e6}}),
    (fit, OFFICIAL, {"priors.M0.mean": 0.3, "priors.M0.sd": 0.1, "fixed.M0.value": 0.3}),
    (fit, OFFICIAL, within("forecast", years=3, from_year=2010, fecundity=0.5)),
    (fit, OFFICIAL, within("forecast.catch", pups=9, adults=9) | within("forecast.catch.2022", pups=9, adults=9)),
    (fit, OFFICIAL, within("checks", survey_fit=0.5, precision=1.1)),
    (fit, OFFICIAL, within("checks.plausible_rates", births=0.99, M0=0.01, M1=0.01)),
    (fit, DRIVEN, {"forecast.drivers": {"recent": 5}, "checks.fecundity_fit": 0.5, "drivers.others.x.rates": ["F"]}),
    (fit, DRIVEN, within("drivers", **{"resource.series": "cod", "competitor.series": "capelin"})),
    (fit, DRIVEN, {"drivers.others.x.series": "cod"}),
    *((fit, DRIVEN, within(f"drivers.{key}.lag", M0=1, M1=1, F=1, A=1)) for key in DRIVER_KEYS),
    (fit, RICH, within("density", rates=["F"], theta=2) | within("checks", pregnancy_fit=0.5, index_fit=0.5)),
    (fit, RICH, within("age_samples", likelihood="multinomial", selectivity="none", first_age=2, last_age=15)),
    (fit, RICH, {"age_samples.exclude_years": [1975], "pup_survival.series": "survival"}),
    (fit, OFFICIAL | {"stock": "simulated_ages"}, {"catch_ages": "sampled"}),
    (fit, RICH, within("pregnancy", stage="early", plus_age=6, maturity="known")),
    (fit, RICH, within("indices.moult", of="adults", extra_sd=True)),
    (advise, OFFICIAL, within("checks", prior_dependence=0.001, doubled_prior=False, sustainable=0.5)),
    (advise, OFFICIAL, {"checks.sustainable_years": 30}),
    (lambda config: seal_assess.advise(fit(config), alternatives=True), OFFICIAL,
     within("checks", status_robust=1e-9, quota_robust=0.5) | {"advice.alternatives": {"a": {"fecundity": 0.7}}}),
    (advise, OFFICIAL | {"priors": {"M1": {"mean": 0.2, "sd": 0.01}}}, {"priors.M1.source": "x"}),
    (advise, OFFICIAL | {"fixed": {"M0": {"value": 0.3}}}, {"fixed.M0.source": "x", "checks.assumptions": 1e-9}),
    (advise, OFFICIAL, within("advice", uncertainty="normal", n_max=1e6, first_catch_year=2023, trend_surveys=4)),
    (advise, OFFICIAL, within("advice", year=2022, base_year=2015, horizon=10, pup_share=0.5, probability=0.7)),
    (advise, OFFICIAL, within("advice", r_max=0.1, recovery_factor=0.3, cv="summed", current_years=2)),
    (advise, OFFICIAL, within("advice", accurate_cv=0.1, recent_years=0, surveys_needed=20)),
    (advise, OFFICIAL, within("advice.interim_catch", pups=9, adults=9)),
    (advise, OFFICIAL, within("advice.interim_catch.2020", pups=9, adults=9)),
    (advise, OFFICIAL | {"advice": {"pup_share": 0.5}}, {"advice.pups_per_adult": 3}),
    (advise, OFFICIAL | {"advice": {"n_max": 6.5e5}}, within("advice", recovery_probability=0.6, recovery_years=15)),
    (advise, OFFICIAL | {"advice": {"n_max": 9e5, "rebuilding_target": "n_50"}},
     within("advice", rebuilding_probability=0.6, rebuilding_years=20, rebuilding_target="n_70")),
    (advise, OFFICIAL | {"advice": {"options": [{"by_year": {2021: 5}}]}}, {"advice.options[].by_year": {2022: 9}}),
    (advise, OFFICIAL, {"advice.what_if": {"a": {"advice.pup_share": 0.5}}}),
    (fit, OFFICIAL | {"forecast": {"events": [EVENT]}},
     within("forecast.events[]", kills="adults", share=0.1, probability=0.5)),
    (fit, OFFICIAL | {"forecast": {"changes": [{"rate": "M0", "factor": 2}]}},
     within("forecast.changes[]", rate="M1", factor=3, per_year=0.1, **{"from": 2025})),
    (advise, OFFICIAL | {"advice": {"options": [{"pups": 1}]}}, within("advice.options[]", name="x", pups=9, adults=9)),
    (advise, OFFICIAL | {"advice": {"options": [{"total": 5}]}}, within("advice.options[]", total=9, pup_share=0.5)),
    (advise, OFFICIAL | {"advice": {"adopted": {"option": "pbr", "reason": "a"}}},
     within("advice.adopted", option="current", reason="b")),
    (advise, OFFICIAL, {"advice.withhold_status": "a"}),
    (fit, OFFICIAL | {"forecast": {"fecundity": 0.99}, "last_year": 2013},
     {"checks.plausible_rates.recent_fecundity": None}),
    (sample, SAMPLED, within("sample", chains=3, draws=30, max_draws=400, tune=60, target_accept=0.7)),
    (lambda config: seal_assess.retrospective(fit(config), peels=1), OFFICIAL, {"checks.retrospective": 0.01}),
    (lambda config: seal_assess.check_laplace(fit(config)), OFFICIAL | {"model": "M01-M11-F3-A0", "ar_start": 2010},
     {"checks.laplace": 1e-6}),
    (lambda config: seal_assess.sweep(config, starts=1, prior_check=False),
     DRIVEN | {"sweep": {"models": "M01-M11-F0-A2"}},
     within("sweep", models="M01-M11-F0-A0", lags=[1], vary={"last_year": [2015]}, variants={"a": {"old_age": 9}})),
    (lambda config: seal_assess.ensemble(config, starts=1, posterior=None),
     OFFICIAL | {"ensemble": {"members": {"a": {}, "b": {"fecundity": 0.7}}}},
     within("ensemble", members={"a": {}}, weights={"a": 1, "b": 3}) | {"advice.method": "posterior"}),
    (sample, CROWDED | {"fixed": {"beta_dens_M0": 0.01}}, {"checks.draws_without_k": 0.99}),
    (closed_loop, INDEX, plans("survey", cv=0.5, bias=1.5, lag=1)),
    (closed_loop, INDEX, within("mse", years=9, replicates=3, truth="posterior", risk=0.2)),
    (closed_loop, INDEX, within("mse", operating_models={"b": {}}, robustness={"b": {}})),
    (closed_loop, INDEX, within("mse.implementation", factor=1.2, cv=0.2)),
    (closed_loop, INDEX, within("mse.future", drivers="resampled", unreported=0.2)),
    (closed_loop, INDEX | {"mse.future.events": [EVENT]},
     within("mse.future.events[]", kills="adults", share=0.1, probability=0.5)),
    (closed_loop, INDEX | {"mse.future.changes": [CHANGE]},
     within("mse.future.changes[]", rate="M1", factor=3, per_year=0.1, **{"from": 2023})),
    (closed_loop, INDEX, within("mse.procedures.a", rate=0.2, surveys=1, reference=3e5, pup_share=0.5, replicates=1)),
    (closed_loop, INDEX, within("mse.procedures.a", closed_below=0.6, full_above=1.2)),
    (closed_loop, INDEX | {"mse.survey.bias": 2}, {"mse.procedures.a.max_change": 0.01}),
    (closed_loop, ASSESSED, within("mse.procedures.a", rule="zero", option="pbr", factor=0.5, review=1)),
    (closed_loop, ASSESSED, {"mse.procedures.a.changes": {"fecundity": 0.7}, "mse.review": 1}),
    (closed_loop, ASSESSED | {"mse.procedures.a": {"rule": "constant", "total": 5}}, {"mse.procedures.a.total": 9}),
    (closed_loop, ASSESSED, plans("fecundity", se=0.2)),
    (closed_loop, RICH_LOOP, plans("age_samples", size=20) | plans("pregnancy", size=20)),
    (closed_loop, RICH_LOOP, plans("indices", cv=0.5, bias=1.5, lag=1, series=[])),
    (seal_assess.sensitivity, GUELPH, scaled("parameters", GUELPH["parameters"]) | {"density_dependent": False}),
    (seal_assess.sensitivity, GUELPH, within("sensitivity", years=[5], step=0.1)),
    (seal_assess.sensitivity, LETT, scaled("parameters", LETT["parameters"]) | {"smallest_herd": 2e6, "pup_factor": 1}),
    (seal_assess.sensitivity, LETT | {"stochastic": NOISE}, scaled("stochastic", NOISE)),
]  # fmt: skip


@pytest.fixture
def folder(tmp_path):
    """With a SIMULATED stock that has every kind of table."""
    stock = shutil.copytree(STOCKS / "simulated_crowded", tmp_path / "rich")
    (stock / "maturity.csv").write_text(
        "age,proportion\n" + "".join(f"{age},{age / 9}\n" for age in range(1, 10)), encoding="utf-8"
    )
    years = range(1970, 2020)
    (stock / "indices.csv").write_text(
        "year,estimate,cv\n" + "".join(f"{y},{9000 + y},0.2\n" for y in years[::5]), encoding="utf-8"
    )
    (stock / "drivers.csv").write_text("year,survival\n" + "".join(f"{y},0.9\n" for y in years), encoding="utf-8")
    (tmp_path / "config.yaml").write_text("{}", encoding="utf-8")
    return tmp_path


def outcome(run, config):
    """All that a user is given, without the copies of the config itself and the time that it took."""
    shown = presenter_of(run(config))
    document = {
        key: value for key, value in shown.whole_document().items() if key not in ("config", "tested", "seconds")
    }
    return json.dumps([document, shown.tables()], default=str)


@pytest.mark.parametrize(("run", "base", "changes"), TRIALS, ids=[next(iter(trial[2])) for trial in TRIALS])
def test_each_key_changes_a_result_or_a_message(folder, run, base, changes):
    config = seal_assess.load_config(folder / "config.yaml", base)
    before = outcome(run, config)
    assert outcome(run, config) == before
    idle = []
    for key, value in changes.items():
        change = {key: value}
        if "[]" in key:
            path, name = key.split("[].")
            entries = config.written
            for part in path.split("."):
                entries = entries[part]
            change = {path: [entries[0] | change.fromkeys([name], value)]}
        if outcome(run, config.with_changes(change)) == before:
            idle.append(key)
    assert not idle


# These need a posterior, a sheet or a simulated stock. test_cap.py, test_sheet.py and test_outcome_cases.py try them.
TRIED_ELSEWHERE = {"advice.cap", "advice.sections", "checks.retrospective_chance"}


def tried_keys():
    keys = {key.replace("[]", ".*") for _, _, changes in TRIALS for key in changes}
    for named in ("others.x", "procedures.a", "indices.moult", "priors.M0", "priors.M1", "fixed.M0"):
        keys = {key.replace(f"{named}.", f"{named.partition('.')[0]}.*.") for key in keys}
    return {key.replace(".2022.", ".*.").replace(".2020.", ".*.") for key in keys}


def test_no_key_of_the_schema_is_left_untried():
    schema = seal_assess.config_schema()
    # test_monitoring.py tries the keys of its own block.
    keys = {key for key in schema_keys(schema, schema["$defs"]) if not key.startswith("monitoring.")}
    assert keys == tried_keys() | TRIED_ELSEWHERE
