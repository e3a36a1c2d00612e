"""Other numbers of ages, senescence, and the forms of priors."""

import math

import numpy as np
import pytest
from helpers import MAIN, QUICK, checks, cli, config, fit_with, fitted, own_stock, read_csv, read_json
from scipy import stats

import seal_assess
from seal_assess.advice.alternatives.variations import variations_of
from seal_assess.compiled.compiling import _entry
from seal_assess.distributions import Beta, Gamma, Lognormal, Normal
from seal_assess.management.closed_loop.verdicts import Conditions
from seal_assess.notes import warnings_among

AGED = "model: M01-M11-F0-A0\nage_samples: {selectivity: none}\n"
OLD = {"ages": 36, "senescence": True}


def with_samples(folder, oldest, settings=""):
    """With SIMULATED samples of 10 seals at each age. `oldest` is the last one's label."""
    path = own_stock(folder, AGED + settings)
    labels = [*range(1, int(str(oldest).rstrip("+"))), oldest]
    rows = [f"{year},{age},10" for year in (1990, 2000) for age in labels]
    (folder / "stock/age_samples.csv").write_text("\n".join(["year,age,count", *rows]), encoding="utf-8")
    return path


def last_class(case):
    samples = case.data.observed["age_samples"]
    plus, end = samples.age_classes()
    return plus[0], end[0], samples.table["age"][-1], samples.table["count"][-1]


@pytest.mark.parametrize(
    ("oldest", "changes", "expected"),
    [
        (30, {}, (20, 20, 20, 110)),
        (30, {"ages": 9}, (9, 9, 9, 220)),
        (30, {"ages": 25}, (25, 25, 25, 60)),
        (30, {"ages": 30}, (30, 30, 30, 10)),
        ("30+", {"ages": 36}, (30, 36, 30, 10)),
        ("20+", {"ages": 36}, (20, 36, 20, 10)),
        ("10+", {"ages": 36}, (10, 36, 10, 10)),
        (30, {"ages": 36, "age_samples.oldest": "plus_group"}, (30, 36, 30, 10)),
        (30, {"ages": 36, "age_samples.oldest": "exact"}, (36, 36, 30, 10)),
        (30, {"ages": 36, "age_samples.last_age": 25}, (25, 25, 25, 10)),
        (15, {}, (20, 20, 15, 10)),
        (15, {"age_samples.oldest": "plus_group"}, (15, 20, 15, 10)),
    ],
)
def test_samples_are_pooled_at_the_models_plus_group(tmp_path, oldest, changes, expected):
    case = seal_assess.load_config(with_samples(tmp_path, oldest), changes)
    assert last_class(case) == expected
    # Studies swap the selected tables back in.
    assert last_class(case.with_observations(age_samples=case.data.age_samples)) == expected


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("ages: 36", "end at age 30, with no plus sign. If that class holds all older seals, label it 30+ or set"),
        ("ages: 7", "ages"),
        ("ages: 61", "ages"),
        ("ages: 10\nold_age: 12", "is 12, but the model has 10 ages. Use at most 10, or raise `ages`."),
        ("pregnancy: {plus_age: 21}", "is 21, but the model has 20 ages"),
        ("ages: 36\ncatch_ages: sampled", "no plus sign"),
    ],
)
def test_ages_that_do_not_suit_the_data_or_the_settings_are_refused(tmp_path, settings, words):
    assert words in " ".join(cli("validate", with_samples(tmp_path, 30, settings), status=2).output.split())


def test_oldest_is_not_ignored_silently(tmp_path):
    case = seal_assess.load_config(with_samples(tmp_path, "30+"), {"ages": 36, "age_samples.oldest": "exact"})
    assert any("`age_samples.oldest` is not used" in each for each in warnings_among(case.data.notes))


def test_an_ogive_keeps_its_last_value_and_one_that_is_cut_warns(tmp_path):
    path = own_stock(tmp_path)
    (tmp_path / "stock/maturity.csv").write_text(
        "age,proportion\n" + "".join(f"{a},{a / 25}\n" for a in range(1, 25)), encoding="utf-8"
    )

    def ogive(ages):
        data = seal_assess.load_config(path, {"ages": ages}).data
        return data.maturity["proportion"].tolist(), [each for each in warnings_among(data.notes) if "ogive" in each]

    assert ogive(30) == ([min(age, 24) / 25 for age in range(1, 31)], [])
    proportions, (warning,) = ogive(9)
    assert proportions == [age / 25 for age in range(1, 10)]
    assert "The plus group takes its value at age 9, 0.36." in warning


def test_a_short_ogive_serves_a_model_with_few_ages(tmp_path):
    path = own_stock(tmp_path)
    (tmp_path / "stock/maturity.csv").write_text(
        "age,proportion\n" + "".join(f"{a},{a / 14}\n" for a in range(1, 13)), encoding="utf-8"
    )
    assert len(seal_assess.load_config(path, {"ages": 12}).data.maturity) == 12
    with pytest.raises(seal_assess.InputError, match=r"maturity\.csv, line 13: the ogive lacks age 13, 14"):
        seal_assess.load_config(path)


def test_old_females_are_tallied_into_the_plus_group(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F1-A0\npregnancy: {}")
    (tmp_path / "stock/pregnancy.csv").write_text(
        "year,age,pregnant\n2000,5,1\n2000,5,0\n2000,22,1\n2000,30,0\n", encoding="utf-8"
    )

    def rows(changes):
        return [tuple(each.values())[1:] for each in seal_assess.load_config(path, changes).data.pregnancy.records()]

    assert rows({}) == [(5, 2, 1), (20, 2, 1)]
    assert rows({"ages": 25}) == [(5, 2, 1), (22, 1, 1), (25, 1, 0)]


def test_another_number_of_ages_compiles_nothing():
    fitted("westice_harp_2019")
    before = _entry.cache_info().currsize
    assert fit_with("westice_harp_2019", {"ages": 33}, starts=1).numbers_at_age.shape[1] == 34
    assert _entry.cache_info().currsize == before


def test_survival_by_age_is_gompertzs_law_on_the_usual_mortality(tmp_path):
    fixed = "fixed={senescence_age: 25, senescence_slope: 0.3}"
    cli("fit", QUICK, "--set", "ages=31", "--set", "senescence=true", "--set", fixed, "--out", tmp_path / "out")
    mortality = read_json(tmp_path / "out/result.json")["parameters"]
    found = [float(row["estimate"]) for row in read_csv(tmp_path / "out/survival.csv")]
    adults = [mortality["M1"]["estimate"] + 0.1 * math.exp(0.3 * (age - 25)) for age in range(1, 32)]
    assert found == pytest.approx(np.exp(-np.array([mortality["M0"]["estimate"], *adults])), rel=1e-5)
    assert (tmp_path / "out/survival.png").exists()
    assert read_csv(tmp_path / "out/numbers_at_age.csv")[-1]["age"] == "31"


@pytest.mark.parametrize(("ages", "warned"), [(20, True), (36, False)])
def test_too_few_ages_for_senescence_get_a_warning(ages, warned):
    fit = fit_with("westice_harp_2019", OLD | {"ages": ages}, starts=1)
    assert any("too few ages" in each for each in warnings_among(fit.notes)) == warned


def test_senescence_shortens_the_run_that_a_verdict_needs():
    conditions = Conditions(0.05, 1000, False, 50, 0.011, False)
    assert (conditions.years_needed, conditions._replace(senescence_age=30.4).years_needed) == (182, 41)


@pytest.mark.parametrize(("truth", "own"), [(12, 30), (30, 12), (20, 30)])
def test_a_procedure_may_have_other_ages_than_the_truth(truth, own):
    seen = []

    def rule(observations):
        samples = observations.config.data.observed["age_samples"]
        seen.append((samples.table["year"][-1], samples.age_classes()[0][-1], observations.config.data.ages))
        assert seal_assess.fit(observations.config, starts=1).converged
        return 0

    loop = {"years": 6, "replicates": 1, "truth": "estimate", "age_samples": {"every": 2}}
    changes = {"model": "M01-M11-F0-A0", "ages": own, "age_samples.oldest": "plus_group", "start": None}
    case = config("simulated_ages", changes | {"mse": loop | {"operating_models": {"a": {"ages": truth}}}})
    seal_assess.mse(case, procedures={"own": rule}, starts=1)
    assert seen[-1][0] > 2019
    assert seen[-1][1:] == (min(truth, own), own)


FORMS = [
    (Normal(0.2, 0.1), stats.norm),
    (Lognormal(1e6, 5e5), lambda centre, spread: stats.lognorm(spread, scale=math.exp(centre))),
    (Beta(0.2, 0.1), stats.beta),
    (Gamma(0.1, 0.05), lambda shape, rate: stats.gamma(shape, scale=1 / rate)),
    (Gamma(0.3, 0.3), lambda shape, rate: stats.gamma(shape, scale=1 / rate)),
]


@pytest.mark.parametrize(("prior", "theirs"), FORMS)
def test_each_form_has_its_mean_its_sd_and_scipys_density(prior, theirs):
    frozen = theirs(*prior.shapes)
    assert (frozen.mean(), frozen.std()) == pytest.approx(tuple(prior))
    assert prior.minus_log_density(1.3 * prior.mean) == pytest.approx(-frozen.logpdf(1.3 * prior.mean))


@pytest.mark.parametrize(
    ("name", "entry", "words"),
    [
        ("phi", "{distribution: lognormal}", "but phi may be -0.999 to 0.999. Use the distribution normal."),
        ("M0", "{distribution: beta}", "Use the distribution normal or lognormal or gamma."),
        ("A", "{mean: 0.2, sd: 0.3, distribution: beta}", "infinite density at an end. Use an sd below 0.1633"),
        ("M1", "{distribution: gamma}", "Use an sd below 0.09"),
        ("sigma_A", "{distribution: gamma}", "the mean is 0, but that of a gamma prior must be above 0"),
        ("A", "{mean: 0.2, sd: 0.1, distribution: uniform}", "lognormal"),
    ],
)
def test_an_impossible_prior_is_refused(name, entry, words):
    output = " ".join(cli("validate", MAIN, "--set", f"priors.{name}={entry}", status=2).output.split())
    assert f"priors.{name}" in output
    assert words in output


def test_the_leslie_model_does_not_ignore_a_form():
    with pytest.raises(seal_assess.InputError, match="all normal"):
        config("eastice_leslie", {"priors.A_init.distribution": "lognormal"})


def test_the_sampler_returns_each_prior_where_the_data_say_nothing(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F3-A1\nar_start: 2017")
    (tmp_path / "stock/catches.csv").write_text("year,pups,adults\n2018,0,0\n2019,0,0", encoding="utf-8")
    (tmp_path / "stock/pup_surveys.csv").write_text("year,estimate,cv\n2019,1e8,0.9", encoding="utf-8")
    (tmp_path / "stock/fecundity.csv").write_text("year,estimate,se\n", encoding="utf-8")
    priors = {
        "N_init": Lognormal(1e5, 5e4),
        "M1": Gamma(0.1, 0.05),
        "F": Beta(0.8, 0.1),
        "A": Beta(0.2, 0.1),
        "sigma_F": Lognormal(0.3, 0.3),
    }
    case = seal_assess.load_config(path, {"priors": {name: each.entry() for name, each in priors.items()}})
    draws = seal_assess.sample(case).draws
    for name, prior in priors.items():
        assert draws[name].mean() == pytest.approx(prior.mean, abs=0.08 * prior.sd), name
        assert draws[name].std() == pytest.approx(prior.sd, rel=0.15), name


def test_a_wider_prior_is_normal_and_a_moved_one_keeps_its_form_if_it_can():
    case = config("westice_harp_2019", {"priors.N_init": {"mean": 5e5, "sd": 4e5, "distribution": "gamma"}})
    case = case.with_changes({"priors.M0.distribution": "lognormal", "priors.M0.sd": 0.2})
    changed = {each.name: each.configs[""].settings for each in variations_of(case)[0]}
    forms = {name: (each.prior("N_init").form, each.prior("M0").form) for name, each in changed.items()}
    assert forms == {
        "wider_prior": ("normal", "lognormal"),
        "doubled_prior": ("gamma", "lognormal"),
        "halved_prior": ("normal", "lognormal"),
        "without_M0": ("gamma", "normal"),
    }
    assert changed["wider_prior"].prior("N_init") == (5e5, 4e6)
    fit = seal_assess.check_fit(seal_assess.fit(case, starts=1))
    assert "A ten times wider normal prior" in checks(fit)["prior_dependence"].message
    rows = [row for row in seal_assess.prior_sensitivity(fit).rows if row["parameter"] == "N_init"]
    assert [row["prior_distribution"] for row in rows] == ["normal", "gamma", "normal", "normal"]


def test_a_stored_result_says_which_form_was_fitted(tmp_path):
    fit = fitted("westice_harp_prior_forms")
    seal_assess.save(fit, tmp_path / "out")
    stored = read_json(tmp_path / "out/result.json")["config"]["priors"]
    assert {name: stored[name]["distribution"] for name in fit.priors} == {
        name: prior.form for name, prior in fit.priors.items()
    }
    assert read_csv(tmp_path / "out/parameters.csv")[0]["prior_distribution"] == "lognormal"


def test_a_beta_prior_makes_a_catchability_a_share(tmp_path):
    path = own_stock(tmp_path, "model: M01-M11-F0-A0\nindices: {moult: {of: total}}")
    (tmp_path / "stock/indices.csv").write_text("year,estimate,cv\n2000,5e5,0.1\n2010,6e5,0.1", encoding="utf-8")
    fit = seal_assess.fit(seal_assess.load_config(path, {"priors.q_moult": Beta(0.7, 0.1).entry()}))
    assert 0.7 < fit.parameters["q_moult"].estimate < fit.parameters["q_moult"].upper < 1


@pytest.mark.parametrize(("ages", "too_short"), [(20, True), (30, False)])
def test_a_plus_group_that_never_grows_old_needs_the_long_run(ages, too_short):
    fixed = {"M1": 0.02, "senescence_age": 25, "senescence_slope": 0.5, "N_init": 6e5}
    loop = {"years": 36, "replicates": 100, "procedures": {"a": {"rule": "constant", "total": 1}}}
    changes = OLD | {"ages": ages, "fixed": fixed, "mse": loop, "advice.n_max": 1e4}
    study = seal_assess.mse(config("westice_harp_2019", changes), starts=1)
    assert any("too few to show a collapse" in row["reason"] for row in study.rows) == too_short
