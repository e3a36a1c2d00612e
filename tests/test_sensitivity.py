"""Against Tables 1, 4 and 5 of Mohn (1977)."""

import math

import numpy as np
import plain
import pytest
from helpers import STOCKS, config, fitted, read_csv

import seal_assess

GUELPH, LETT = "northwest_guelph", "northwest_lett_benjaminsen"
STOCHASTIC = {"mortality_sd": 0.03, "pup_catch_sd": 10_000, "adult_catch_sd": 3000}
TABLE_1 = read_csv(STOCKS / "northwest_harp_1977/starting_stock.csv")


def column(study, state="total", years=20, step=0.01):
    rows = [row for row in study.rows if (row["state"], row["years"], row["step"]) == (state, years, step)]
    return {row["parameter"]: row["sensitivity"] for row in rows}, rows[0]["reference"]


def run(name, changes=None, **options):
    return seal_assess.sensitivity(config(name, changes), **options)


@pytest.mark.parametrize(
    ("name", "key", "total", "factor"),
    [(GUELPH, "pups_guelph", 290_296, 1), (LETT, "pups_lett_benjaminsen", 315_772, 1.06)],
)
def test_the_first_years_pups(name, key, total, factor):
    tables = run(name).tables
    pups = [row["pups"] for row in tables["pups_by_age"] if row["years"] == 1]
    assert tables["projection"][0]["pups"] == pytest.approx(factor * total, rel=1e-3)
    assert pups == pytest.approx([float(row[key]) for row in TABLE_1[: len(pups)]], rel=0.015, abs=250)


def test_the_female_shares_at_ages_3_to_6_are_a_half():
    assert [float(row["female_share"]) for row in TABLE_1[2:6]] == pytest.approx([0.5] * 4, abs=0.005)


@pytest.mark.parametrize(
    ("name", "state", "years", "reference", "published"),
    [
        (GUELPH, "total", 20, 1_497_381, [-0.451, -0.284, -1.709, -2.313, -0.580, 3.085, 35.711, 4.021, 0.152]),
        (GUELPH, "total", 4, 1_459_552, [-0.043, -0.029, -0.197, -0.345, -0.086, 0.381, 3.283, 0.524, 0.019]),
        (LETT, "total", 20, 1_424_525, [-0.413, -1.476, -2.854, 2.310, -0.913, -0.483, 3.771, -0.415]),
        (LETT, "total", 4, 1_341_411, [-0.073, -0.315, -0.468, 0.562, -0.232, -0.126, 0.788, -0.084]),
        (LETT, "breeding", 20, 379_292, [-0.293, -0.863, -2.101, 2.007, -0.790, -0.415, 2.152, -0.239]),
        (LETT, "breeding", 4, 368_810, [-0.050, 0.039, -0.361, 0.650, -0.274, -0.147, -0.104, 0.011]),
    ],
)
def test_tables_4_and_5(name, state, years, reference, published):
    ours, stock = column(run(name), state, years)
    assert stock == pytest.approx(reference, rel=0.08)
    for value, theirs in zip(ours.values(), published, strict=True):
        assert value * theirs > 0
        if years == 20 and abs(theirs) > 1:
            assert value == pytest.approx(theirs, rel=0.12)


def test_survival_dominates_the_guelph_model_and_is_uneven():
    study = run(GUELPH)
    *_, second, first = sorted(column(study)[0].items(), key=lambda item: abs(item[1]))
    assert first[0] == "survival"
    assert first[1] > 7 * abs(second[1])
    assert study.figures["asymmetric"] == ["survival"]


def test_without_density_dependence_the_ogive_is_data():
    held = column(run(GUELPH, {"density_dependent": False}))[0]
    assert [number for number, value in enumerate(held.values(), 1) if value == 0] == [4, 5, 6, 9]
    assert held["survival"] > column(run(GUELPH))[0]["survival"]


def test_nothing_dominates_the_other_model_and_three_signs_turn():
    study = run(LETT)
    *_, second, first = sorted(map(abs, column(study)[0].values()))
    assert first < 1.5 * second
    soon, late = (column(study, "breeding", years)[0] for years in (4, 20))
    assert [name for name in soon if soon[name] * late[name] < 0] == [
        "pup_catch",
        "pregnancy_constant",
        "pregnancy_herd_coefficient",
    ]


def test_the_stochastic_form_is_seeded_and_uses_the_same_numbers_in_both_runs():
    first, again, other = (column(run(LETT, {"stochastic": STOCHASTIC}, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other
    exact = column(run(LETT))[0]
    assert first[0] == pytest.approx(exact, rel=0.2)
    assert column(run(LETT, {"stochastic": dict.fromkeys(STOCHASTIC, 0)}))[0] == pytest.approx(exact)


@pytest.mark.parametrize("name", [GUELPH, LETT])
def test_a_catch_that_the_stock_cannot_bear(name):
    study = run(name, {"parameters.pup_catch": 1e7, "parameters.adult_catch": 1e7})
    assert min(row["total"] for row in study.tables["projection"]) == 0
    assert "the catch exceeds" in study.findings[0]


def test_a_fitted_config_against_a_plain_forecast():
    study, fit = (
        run("westice_harp_2019", {"forecast.catch": {"pups": 3000, "adults": 5000}}),
        fitted("westice_harp_2019"),
    )
    ours, reference = column(study)
    total = np.add(*plain.forecast(fit, 3000, 5000, 20))[-1]
    assert reference == pytest.approx(total)
    assert ours["adult_catch"] == pytest.approx(100 * (np.add(*plain.forecast(fit, 3000, 5050, 20))[-1] / total - 1))
    assert ours["M1"] < ours["M0"] < 0 < ours["F"]
    unhunted = column(run("westice_harp_2019", {"forecast.catch": {}}), years=4)[0]
    assert math.isclose(unhunted["N_init"], 1, abs_tol=0.02)
    by_age = sum(row["pups"] for row in study.tables["pups_by_age"] if row["years"] == 20)
    assert by_age == pytest.approx(study.tables["projection"][-1]["pups"])
