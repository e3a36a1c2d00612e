"""What is said of the status: one Nmax, a status that is true by definition, bounds, and the largest safe catch."""

import shutil

import pytest
from helpers import ROOT, checks, cli, edit, fit_with, posterior, read_json

import seal_assess
from seal_assess.output.documents.status import status_text
from seal_assess.output.presenters.advice import status_sentence
from seal_assess.studies.summary import summarise

INDEXED = ROOT / "tests/release_3"


def advice(name, changes=None):
    return seal_assess.advise(fit_with(name, changes))


@pytest.mark.parametrize("n_max", [None, 1e6, {"from": 1983, "to": 2000}, "K"])
def test_the_fit_the_studies_and_the_advice_have_one_nmax(n_max):
    fit = fit_with("simulated_crowded", {"advice.n_max": n_max}, starts=1)
    assert summarise(fit).n_max == pytest.approx(seal_assess.advise(fit).n_max.estimate)


def test_prior_dependence_follows_the_setting_of_nmax():
    def message(n_max):
        return checks(seal_assess.check_fit(fit_with("eastice_harp_standard", {"advice.n_max": n_max})))[
            "prior_dependence"
        ].message

    assert "Nmax by +337%" in message(None)
    assert "Nmax by +0%" in message(2e6)


def test_a_stock_at_its_own_maximum_is_above_n70_by_definition():
    result = advice("westice_harp_2014")
    for text in (status_sentence(result).split(". ")[0], status_text(result), result.advised.reason):
        assert "above N70 by definition" in text
    assert "growth, and not recovery" in status_text(result)
    for other in (advice("westice_harp_2014", {"advice.n_max": {"to": 2000}}), advice("westice_harp_2019")):
        assert "by definition" not in status_sentence(other) + other.advised.reason


def test_a_stock_on_a_reference_point_says_so_in_its_first_sentence():
    draws = posterior("westice_harp_2019")
    plain = seal_assess.advise(draws)
    assert "another seed" not in status_sentence(plain)
    pinned = draws.config.with_changes({"advice.n_max": plain.stock.estimate / 0.7})
    close = seal_assess.advise(type(draws)(**vars(draws) | {"config": pinned}))
    assert "so close to N70 that another seed" in status_sentence(close).split(". ")[0]
    assert "so close to N70" in close.advised.reason


def test_settings_that_lower_the_reference_points_get_a_warning():
    def warned(name, changes, words):
        return any(words in each for each in advice(name, changes).warnings)

    assert warned("westice_harp_informed", {"advice.n_max": {"from": 2015}}, "a choice for the managers")
    assert not warned("westice_harp_informed", {"advice.n_max": {"to": 2015}}, "a choice for the managers")


def test_an_nmax_far_below_k_gets_a_warning_and_no_message_just_says_to_remove_k():
    weak = {"density": {"rates": ["M0"]}, "fixed.beta_dens_M0": 0.1}
    result = seal_assess.advise(seal_assess.fit(seal_assess.load_config(INDEXED / "indexed.yaml", weak)))
    assert result.n_max.estimate < 0.7 * result.derived["K"].estimate
    assert any("of K, the size of the stock with no hunt" in each for each in result.warnings)
    assert not any("of K," in each for each in advice("simulated_crowded").warnings)
    undetermined = result.config.with_changes(
        {"fixed.beta_dens_M0": None, "advice.n_max": "K", "checks.precision": 1.6}
    )
    assert "rests on a lower reference point" in checks(seal_assess.fit(undetermined))["precision"].message


def test_the_largest_sustainable_catch_is_listed_only_where_the_advised_one_fails():
    assert "n_lim" not in advice("westice_harp_2019").options
    poor = {"advice.surveys_needed": 50, "advice.recovery_factor": 1}
    result = advice("westice_harp_2019", poor)
    largest = result.options["n_lim"]
    assert largest.total < result.advised.total
    assert f"{largest.printed[2]:,} adults" in checks(result)["sustainable"].message
    beside = [{"name": "n_lim", "total": 0.999 * largest.total}, {"name": "more", "total": 1.001 * largest.total}]
    options = advice("westice_harp_2019", poor | {"advice.options": beside}).options
    assert options["n_lim"].sustained > 0.95 > options["more"].sustained
    assert options["n_lim_solved"].total == largest.total


@pytest.fixture
def indexed(tmp_path):
    shutil.copytree(INDEXED / "indexed", tmp_path / "indexed")
    return shutil.copy(INDEXED / "indexed.yaml", tmp_path)


def test_the_unit_of_an_index_with_a_free_q_changes_nothing(indexed, tmp_path):
    totals = []
    for unit in (1, 1e-12, 1e6):
        (tmp_path / "indexed/stock.yaml").write_text(f"tables: {{indices: {{unit: {unit:e}}}}}", encoding="utf-8")
        fit = seal_assess.fit(seal_assess.load_config(indexed, {"priors.q_moult": None}))
        assert checks(fit)["bounds"].passed
        totals.append(fit.at("total")[:2])
    assert totals[1:] == [pytest.approx(totals[0], rel=1e-3)] * 2


def test_a_posterior_that_a_bound_holds_fails(indexed, tmp_path):
    assert checks(posterior("westice_harp_2019"))["bounds"].passed
    (tmp_path / "indexed/stock.yaml").write_text("tables: {indices: {unit: 1.0e+4}}", encoding="utf-8")
    changes = "--set", "priors.N_init=null", "--set", "fixed.q_moult=0.5"
    cli(
        "advice",
        indexed,
        *changes,
        "--no-plots",
        "--out",
        "out",
        "--strict",
        "--set",
        "checks.status_robust=null",
        status=1,
    )
    (bounds,) = (check for check in read_json(tmp_path / "out/advice.json")["checks"] if check["name"] == "bounds")
    assert "N_init is held by its bound of 1e+08" in bounds["message"]


def test_a_stock_of_a_few_hundred_is_not_held_by_a_bound(indexed, tmp_path):
    (tmp_path / "indexed/stock.yaml").write_text(
        "tables: {indices: {unit: 0.01}, catches: {unit: 0.01}}", encoding="utf-8"
    )
    small = seal_assess.fit(seal_assess.load_config(indexed, {"priors.N_init": {"mean": 120, "sd": 80}}))
    large = seal_assess.fit(seal_assess.load_config(INDEXED / "indexed.yaml"))
    assert small.at("total").estimate == pytest.approx(large.at("total").estimate / 100, rel=1e-3)


@pytest.mark.parametrize(
    ("right", "wrong"), [("2001,moult,13410", "2001,moult,1341"), ("2011,moult,21980", "2011,moult,219800")]
)
def test_a_value_with_a_wrong_digit_is_named(indexed, tmp_path, right, wrong):
    def warnings():
        return [note for note in seal_assess.fit(seal_assess.load_config(indexed)).notes if note.level == "warning"]

    assert not warnings()
    edit(tmp_path / "indexed/indices.csv", right, wrong)
    of_data, of_fit = warnings()
    assert f"the estimate of {right[:4]} is" in of_data
    assert f"of moult in {right[:4]} is" in of_fit
