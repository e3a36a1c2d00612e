from dataclasses import replace

import numpy as np
import plain
import pytest
from helpers import CONFIGS, QUICK, checks, cli, config, posterior, read_csv, read_json
from scipy.stats import truncnorm

import seal_assess
from seal_assess import limits
from seal_assess.inference.sampling.beside_laplace import beside_laplace
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Sampling

LESLIE = CONFIGS / "eastice_leslie.yaml"


def summary(result):
    return {(row.quantity, row.year): row for row in result.summary}


def empty_stock(folder, settings):
    (folder / "stock").mkdir()
    (folder / "stock/catches.csv").write_text(
        "year,pups,adults\n" + "".join(f"{year},0,0\n" for year in range(2000, 2008)), encoding="utf-8"
    )
    (folder / "stock/maturity.csv").write_text("age,2000\n1,0\n2,1\n", encoding="utf-8")
    (folder / "config.yaml").write_text(f"stock: stock\nforecast: {{years: 1}}\n{settings}", encoding="utf-8")
    return seal_assess.load_config(folder / "config.yaml")


@pytest.mark.slow
def test_the_leslie_posterior_against_an_independent_sampler():
    result = posterior("eastice_leslie")
    assert checks(result)["rhat"].passed
    for key, (mean, sd) in {
        ("adults", 1946): (1_067_500, 89_100),
        ("adults", 1965): (472_000, 171_400),
        ("adults", 2019): (1_592_600, 248_200),
        ("pups", 2000): (321_700, 22_800),
        ("pups", 2019): (262_100, 79_200),
        ("rho", None): (0.0486, 0.0048),
    }.items():
        assert summary(result)[key].mean == pytest.approx(mean, abs=0.15 * sd)
        assert summary(result)[key].sd == pytest.approx(sd, rel=0.1)


@pytest.mark.slow
def test_leslie_draws_follow_the_equations_and_bear_the_catches():
    result = posterior("eastice_leslie")
    draws, catches = {name: values[0, :200] for name, values in result.draws.items()}, result.config.data.catches
    pups, adults = draws["pups"][:, :74] - catches["pups"], draws["adults"][:, :74] - catches["adults"]
    assert min(pups.min(), adults.min()) >= 0
    density_term = np.exp(-draws["rho"][:, None] * draws["total"][:, :74] / 1e5)
    np.testing.assert_allclose(
        draws["adults"][:, 1:75], draws["delta"][:, :74] * adults + draws["kappa"][:, :74] * pups
    )
    np.testing.assert_allclose(draws["pups"][:, 1:75], density_term * draws["phi"][:, :74] * adults)
    for name, factor in (("growth_rate", density_term[3, 57]), ("intrinsic_growth_rate", 1)):
        matrix = [[0, factor * draws["phi"][3, 57]], [draws["kappa"][3, 57], draws["delta"][3, 57]]]
        assert draws[name][3, 57] == pytest.approx(np.linalg.eigvals(matrix).max())


def test_without_data_the_leslie_draws_are_the_priors(tmp_path):
    result = seal_assess.sample(
        empty_stock(tmp_path, "model: leslie\npriors: {logit_phi: {mean: 0.3}, A_init: {sd: 2e5}}")
    )
    draws = result.draws
    odds = {name: np.log(draws[name] / (1 - draws[name]))[..., 3] for name in ("delta", "kappa", "phi")}
    for values, mean, sd in [
        (draws["P_init"], 3e5, 5e4), (draws["A_init"], 1e6, 2e5), (np.log(draws["rho"]), -4, 0.5),
        (odds["delta"], 2.2, 0.5), (odds["kappa"], 1.4, 0.5), (odds["phi"], 0.3, 0.5),
    ]:  # fmt: skip
        assert (values.mean(), values.std()) == (pytest.approx(mean, abs=0.05 * sd), pytest.approx(sd, rel=0.04))


def test_without_data_the_age_structured_draws_are_the_priors_within_their_bounds(tmp_path):
    result = seal_assess.sample(empty_stock(tmp_path, "model: M01-M11-F3-A0"))
    rows = summary(result)
    for name, (mean, sd, low, high) in {
        "N_init": (1e6, 5e5, 1e3, 1e8), "M0": (0.27, 0.2, 1e-4, 3), "M1": (0.09, 0.1, 1e-4, 1),
        "phi_F": (0.5, 0.3, -0.999, 0.999), "sigma_F": (0, 0.5, 0, 10), "F": (0.5, 1e3, 1e-4, 0.9999),
    }.items():  # fmt: skip
        prior = truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)
        assert rows[name, None].mean == pytest.approx(prior.mean(), abs=0.07 * prior.std())
        assert rows[name, None].sd == pytest.approx(prior.std(), rel=0.05)


@pytest.mark.slow
def test_an_age_structured_posterior_against_quadrature():
    result = posterior("westice_harp_2019")
    assert [check.name for check in result.checks if not check.passed] == ["survey_fit"]
    # The ridge is thin across M1, so the grid follows its straight part.
    size, pup, across = (
        each.ravel()
        for each in np.meshgrid(
            np.linspace(2.6e5, 5.6e5, 50), np.linspace(0.01, 0.99, 40), np.linspace(-0.02, 0.03, 70)
        )
    )
    values = {"N_init": size, "M0": pup, "M1": 0.159 - 0.088 * pup + across}
    objective = plain.objective(result.config, values)
    weights = np.exp(objective.min() - objective)
    assert weights[np.abs(across - 0.005) > 0.024].sum() < 1e-3 * weights.sum()
    for name, grid in values.items():
        mean = np.average(grid, weights=weights)
        sd = np.average((grid - mean) ** 2, weights=weights) ** 0.5
        assert summary(result)[name, None].mean == pytest.approx(mean, abs=0.08 * sd)
        assert summary(result)[name, None].sd == pytest.approx(sd, rel=0.06)


@pytest.mark.slow
def test_the_main_config_samples_and_parts_from_laplace(tmp_path):
    result = seal_assess.sample(config("westice_harp", {"forecast.years": 1}))
    assert result.converged
    assert (result.draws["pups"][..., 1:75] >= result.config.data.catches["pups"]).all()
    assert {row.quantity: row.parts for row in beside_laplace(result)}.items() >= {"sigma_A": True, "M0": False}.items()
    assert "posterior_rates.png" in [path.name for path in seal_assess.save(result, tmp_path)]
    assert "depends on the N_init prior" in seal_assess.advise(result).warnings[0]


def test_a_seed_gives_the_same_draws_on_any_number_of_workers():
    case = config("westice_hooded", {"forecast.years": 0})
    first, again, other = (
        seal_assess.sample(case, seed=seed, jobs=jobs).draws["M1"] for seed, jobs in ((3, 1), (3, 3), (4, 3))
    )
    np.testing.assert_array_equal(first, again)
    assert first[0, 0] != other[0, 0]


@pytest.mark.slow
def test_advice_takes_its_probabilities_from_the_draws():
    result = posterior("eastice_leslie")
    advice, total = seal_assess.advise(result), result.draws["total"][..., list(result.years).index(2019)]
    assert advice.options["pbr"].total == pytest.approx(0.03 * np.quantile(total, 0.2))
    changes = {"forecast.catch.adults": advice.options["n70"].total}
    fresh = seal_assess.sample(config("eastice_leslie", changes), seed=2).draws["total"]
    assert (fresh[..., 2034 - 1946] >= 0.7 * fresh[..., :74].max(axis=-1)).mean() == pytest.approx(0.8, abs=0.03)
    assert checks(advice)["prior_dependence"].status == "not_made"


@pytest.mark.parametrize(
    ("name", "held", "own"), [("westice_harp_2019", 7_800, 7_000), ("eastice_harp_2019", 10_500, 5_070)]
)
@pytest.mark.slow
def test_each_draw_has_its_own_n_max(name, held, own):
    """The East Ice's own figure is from importance sampling. With the default draws it has an error of 320."""
    drawn = posterior(name) if own == 7_000 else seal_assess.sample(config(name, {"sample.draws": 2000}))
    result, total = seal_assess.advise(drawn), drawn.draws["total"].reshape(-1, len(drawn.years))
    ratios = total[:, 2019 - 1945] / total[:, 1 : 2020 - 1945].max(axis=1)
    assert (result.relative.estimate, result.probabilities["n_70"]) == pytest.approx(
        (np.median(ratios), np.mean(ratios >= 0.7))
    )
    assert result.options["n70"].total == pytest.approx(own, abs=500)
    earlier = replace(drawn, config=drawn.config.with_changes({"advice.uncertainty": "normal"}))
    assert seal_assess.advise(earlier).options["n70"].total == pytest.approx(held, abs=500)
    assert "survey_fit" in result.verdict
    document = read_json(seal_assess.save(result, "out", plots=())[0])
    assert (document["seed"], document["starts"], document["method"]) == (1, 5, "posterior")


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.slow
def test_the_files_of_a_posterior(tmp_path):
    import arviz

    result = posterior("eastice_leslie")
    seal_assess.save(result, tmp_path)
    stored = arviz.from_netcdf(tmp_path / "draws.nc")
    np.testing.assert_array_equal(stored.posterior["adults"].sel(year=1965), result.draws["adults"][..., 19])
    rho = next(row for row in read_csv(tmp_path / "posterior.csv") if row["quantity"] == "rho")
    assert (rho["year"], float(rho["rhat"])) == ("", pytest.approx(float(arviz.rhat(stored, var_names=["rho"])["rho"])))
    assert float(rho["ess"]) == pytest.approx(float(arviz.ess(stored, var_names=["rho"])["rho"]))
    assert stored.sample_stats["diverging"].dtype == bool
    assert len(list(tmp_path.glob("*.png"))) == 6


def test_sample_fails_under_strict_where_the_surveys_are_missed():
    assert "does not fit the surveys" in cli("sample", QUICK, "--no-plots", "--quiet", "--strict", status=1).stderr


def test_a_failed_run_is_no_result_and_no_advice(tmp_path):
    short = ("--set", "sample={draws: 30, tune: 30}", "--out", "out")
    assert "FAIL  ess" in cli("sample", LESLIE, *short, status=1).stdout
    assert read_json(tmp_path / "out/posterior.json")["converged"] is False
    assert "No advice" in cli("advice", LESLIE, "--posterior", *short, status=1).stderr
    assert [path.name for path in tmp_path.glob("out/[a-z]*")] == ["posterior.json"]


@pytest.mark.slow
def test_a_model_with_no_valid_fit_is_sampled_cleanly():
    """The reference is from 10,000 draws of nutpie's NUTS."""
    changes = {"model": "M01-M13-F0-A0", "forecast.years": 0, "sample.chains": 8}
    result = seal_assess.sample(config("westice_harp", changes))
    assert (result.laplace.converged, result.converged) == (False, True)
    assert "seal-assess sample" in checks(result.laplace)["gradient"].message
    for name, (mean, sd) in {
        "N_init": (995600.0, 435000.0),
        "M0": (0.1732, 0.129),
        "M1": (0.1092, 0.0286),
        "sigma_M1": (1.001, 0.265),
    }.items():
        assert summary(result)[name, None].mean == pytest.approx(mean, abs=0.15 * sd)
        assert summary(result)[name, None].sd == pytest.approx(sd, rel=0.1)


@pytest.mark.slow
def test_the_model_with_ages_against_nutpie():
    """The reference is from 10,000 draws of nutpie's NUTS."""
    rows = summary(seal_assess.sample(config("simulated_ages", {"forecast.years": 0})))
    for name, (mean, sd) in {
        "N_init": (1347000.0, 268000.0),
        "M0": (0.3535, 0.157),
        "M1": (0.0613, 0.00422),
        "A": (0.7133, 0.047),
        "sigma_A": (0.1923, 0.0338),
    }.items():
        assert rows[name, None].mean == pytest.approx(mean, abs=0.1 * sd)
        assert rows[name, None].sd == pytest.approx(sd, rel=0.08)


@pytest.mark.slow
def test_a_run_that_is_too_short_is_made_longer_unless_its_length_is_set():
    def run(**block):
        return seal_assess.sample(config("westice_harp_2019", {"forecast.years": 0, "sample": block}))

    assert not run(draws=40).converged
    longer = run(draws=40, max_draws=4000)
    assert longer.converged
    assert 40 < longer.draws["M1"].shape[1] < 4000
    with pytest.raises(seal_assess.InputError, match="max_draws: is below"):
        run(max_draws=100)


def test_the_limit_on_draws_holds_for_max_draws(monkeypatch):
    longer = ("--set", "sample={chains: 64, max_draws: 100000}")
    assert "at 31,050 draws each" in cli("validate", CONFIGS / "westice_hooded.yaml", *longer).stderr
    monkeypatch.setattr(limits, "DRAWS", 16 * (200 + 700))
    sampling = Sampling(config("westice_harp_2019"), 1, 1, Resources(1))
    while sampling.lengthen(2):
        pass
    assert sampling.length == 700
