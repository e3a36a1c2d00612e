"""The models in plain NumPy, written from the equations. Complex arguments give exact derivatives."""

import math

import numpy as np
from scipy.special import betaln, loggamma

RATES = ("M0", "M1", "F", "A")


def normal(value, mean, sd):
    return 0.5 * ((value - mean) / sd) ** 2 + np.log(sd) + 0.5 * math.log(2 * math.pi)


def prior_part(value, prior):
    mean, variance = prior.mean, prior.sd**2
    if prior.form == "lognormal":
        spread = math.log(1 + variance / mean**2)
        return normal(np.log(value), math.log(mean) - spread / 2, math.sqrt(spread)) + np.log(value)
    if prior.form == "beta":
        a, b = np.array([mean, 1 - mean]) * (mean * (1 - mean) / variance - 1)
        return betaln(a, b) - (a - 1) * np.log(value) - (b - 1) * np.log(1 - value)
    if prior.form == "gamma":
        shape, scale = mean**2 / variance, variance / mean
        return loggamma(shape) + shape * math.log(scale) - (shape - 1) * np.log(value) + value / scale
    return normal(value, *prior)


def logistic(x):
    return 1 / (1 + np.exp(-x))


def driver(config, role, rate, year):
    chosen, table = getattr(config.settings.drivers, role), config.data.drivers
    total = 0
    for name in chosen.series:
        known = ~np.isnan(table[name])
        scaled = table[name][known] / table[name][known].max()
        total += (scaled - scaled.mean())[table["year"][known] == year - getattr(chosen.lag, rate)].sum()
    return total / len(chosen.series)


def anomaly(config, chosen, rate, year):
    table, total = config.data.drivers, 0
    for name in chosen.series:
        known = ~np.isnan(table[name])
        values = table[name][known]
        total += ((values - values.mean()) / values.std(ddof=1))[
            table["year"][known] == year - getattr(chosen.lag, rate)
        ].sum()
    return total / len(chosen.series)


def known_series(config):
    """Maturity, fecundity and drivers, for each year from the one before the first catch."""
    data = config.data
    years, table = np.arange(data.first_year - 1, data.last_year + 1), data.maturity
    maturity = []
    for age in range(1, data.ages + 1) if len(table) else ():
        rows = table["age"] == age
        knots = sorted(
            (year, share)
            for first, last, share in zip(
                *(table[key][rows] for key in ("first_year", "last_year", "proportion")), strict=True
            )
            for year in (first, last)
        )
        maturity.append(np.interp(years, *zip(*knots, strict=True)))
    drivers = {
        (role, rate): np.array([driver(config, role, rate, year) for year in years])
        for role in config.settings.drivers.roles
        for rate in RATES
        if config.settings.submodel.driven
    }
    for name, chosen in config.settings.drivers.named.items():
        drivers |= {
            (name, rate): np.array([anomaly(config, chosen, rate, year) for year in years]) for rate in chosen.rates
        }
    fecundity = np.interp(years, data.fecundity["year"], data.fecundity["estimate"]) if len(data.fecundity) else None
    return years, np.transpose(maturity), fecundity, drivers


def yearly_effects(settings, values, innovations, known):
    """What is added to each rate's link, but for density."""
    years, _, _, drivers = known
    effects = {}
    for rate, digit in zip(RATES, settings.submodel, strict=True):
        omega, effect = 0 * values["N_init"], []
        for t, year in enumerate(years):
            if digit in (3, 4):
                omega = values[f"phi_{rate}"] * omega + values[f"sigma_{rate}"] * innovations.get((year, rate), 0)
            food = 0
            if digit in (2, 4, 5, 6):
                food = values[f"beta_res_{rate}"] * drivers["resource", rate][t]
                food = food - values[f"beta_comp_{rate}"] * drivers["competitor", rate][t]
            others = [
                values[f"beta_{name}_{rate}"] * drivers[name, rate][t]
                for name in settings.drivers.named
                if (name, rate) in drivers
            ]
            effect.append(omega + (food if rate == "F" else -food) + sum(others))
        effects[rate] = effect
    return effects


def rates_of_year(settings, values, effects, fecundity, adults):
    effects = dict(effects)
    for rate in settings.density.rates if settings.density else ():
        density_term = values[f"beta_dens_{rate}"] * ((adults / values["N_init"]) ** settings.density.theta - 1)
        effects[rate] = effects[rate] + (-density_term if rate == "F" else density_term)
    rates = {name: values[name] * np.exp(effects[name]) for name in ("M0", "M1")}
    rates["M_old"] = values.get("M_old", values["M1"]) * np.exp(effects["M1"])
    for name, otherwise in (("F", fecundity), ("A", 0)):
        level = values.get(name)
        rates[name] = otherwise if level is None else logistic(np.log(level / (1 - level)) + effects[name])
    return rates


def keep_positive(left):
    shortfall = np.where(left.real < 1, 1 - left, 0)
    return np.where(left.real < 1, 1 / (1 + shortfall), left), 1e-4 * shortfall**2


def stock(config, values, effects, known):
    """By year: pups, numbers at age and rates; and the guard's penalty. The last axis is that of the values."""
    (years, ogives, fecundity, _), settings = known, config.settings
    catches = {name: np.append(0, config.data.catches[name]) for name in ("pups", "adults")}
    ages, old_age = np.arange(1, settings.ages + 1)[:, None], settings.old_age or 7
    old = np.minimum((ages - 1) / (old_age - 1), 1) if settings.submodel.M1 == 6 else ages >= old_age
    pups, numbers, yearly, penalty, now = [], [], [], 0, None
    for t in range(len(years)):
        adults, known_fecundity = (
            values["N_init"] if t == 0 else now.sum(axis=0),
            None if fecundity is None else fecundity[t],
        )
        rates = rates_of_year(settings, values, {rate: effects[rate][t] for rate in RATES}, known_fecundity, adults)
        estimated = "maturity_age" in values
        rates["p"] = (
            logistic(values["maturity_slope"] * (ages - values["maturity_age"])) if estimated else ogives[t][:, None]
        )
        survival = (1 - old) * np.exp(-rates["M1"]) + old * np.exp(-rates["M_old"])
        if settings.senescence:
            survival = survival * np.exp(-0.1 * np.exp(values["senescence_slope"] * (ages - values["senescence_age"])))
        pup_survival = np.exp(-rates["M0"])
        if t == 0:
            now = np.cumprod(np.vstack((np.ones_like(survival[0]), survival[:-1])), axis=0)
            now[-1] /= 1 - survival[-1]
            now = now * values["N_init"] / now.sum(axis=0)
        pups.append(
            now[0] / pup_survival
            if t == 0
            else (1 - rates["A"]) * rates["F"] * (rates["p"] * now).sum(axis=0) * settings.female_share
        )
        numbers.append(now)
        yearly.append(rates)
        if settings.catch_ages == "sampled":
            taken = catches["adults"][t] * config.data.catch_ages["share"][:, None]
            left, first = keep_positive(now - taken)
            left, first = np.where(taken > 0, left, now), (first * (taken > 0)).sum(axis=0)
        else:
            left, first = keep_positive(adults - catches["adults"][t])
            left = now * left / adults
        pups_left, second = keep_positive(pups[-1] - catches["pups"][t])
        penalty = penalty + first + second
        survivors = left * survival
        if settings.pup_survival and t > 0:
            table = config.stock.tables["drivers"]
            pups_left = pups_left * np.nanprod(table[settings.pup_survival.series][table["year"] == years[t]])
        now = np.vstack((pups_left * pup_survival, survivors[:-2], survivors[-2:].sum(axis=0)))
    return np.array(pups), np.array(numbers), yearly, penalty


def pregnancy_part(config, numbers, yearly):
    settings, total = config.settings.pregnancy, 0
    for row in config.data.pregnancy.records():
        t, plus = row["year"] - config.data.first_year + 1, settings.plus_age - 1
        rates, old = yearly[t], numbers[t, plus:]
        mature = (
            rates["p"][row["age"] - 1]
            if row["age"] <= plus
            else (rates["p"][plus:] * old).sum(axis=0) / old.sum(axis=0)
        )
        chance = (mature if row["age"] else 1) * rates["F"] * (1 - rates["A"] if settings.stage == "late" else 1)
        examined, pregnant = int(row["examined"]), int(row["pregnant"])
        total = total - np.log(math.comb(examined, pregnant) * chance**pregnant * (1 - chance) ** (examined - pregnant))
    return total


def index_part(config, values, pups, numbers, yearly):
    total = 0
    for row in config.data.indices.records():
        t, name = row["year"] - config.data.first_year + 1, row["series"]
        adults, mature = numbers[t].sum(axis=0), (yearly[t]["p"] * numbers[t]).sum(axis=0)
        counted = {"pups": pups[t], "adults": adults, "mature": mature, "total": pups[t] + adults}
        variance = math.log(1 + (row["cv"] or 0) ** 2) + values.get(f"sd_{name}", 0) ** 2
        mean = np.log(values[f"q_{name}"] * counted[config.settings.indices[name].of])
        total = total + normal(math.log(row["estimate"]), mean, variance**0.5)
    return total


def age_part(config, values, numbers):
    samples, first, total = config.data.age_samples, config.settings.age_samples.first_age, 0
    ages = np.arange(first, config.settings.ages + 1)[:, None]
    for year in np.unique(samples["year"]):
        counts = np.array(
            [[samples["count"][(samples["year"] == year) & (samples["age"] == age)].sum()] for age in ages]
        )
        shares = numbers[year - config.data.first_year + 1, first - 1 :]
        if "selectivity_age" in values:
            shares = shares * logistic(values["selectivity_slope"] * (ages - values["selectivity_age"]))
        if "excess" in values:
            shares = shares * (1 + values["excess"] * np.exp(-values["decay"] * (ages - 1)))
        plus = (
            samples["plus_age"][samples["year"] == year][0] if "plus_age" in samples.columns else config.settings.ages
        )
        shares, counts = (
            np.vstack((shares[: plus - first], shares[plus - first :].sum(axis=0))),
            counts[: plus - first + 1],
        )
        if last := config.settings.age_samples.last_age:
            shares, counts = (each[: min(last, plus - 1) - first + 1] for each in (shares, counts))
        seen = counts[:, 0] > 0
        shares, counts, size = (shares / shares.sum(axis=0))[seen], counts[seen], counts.sum()
        total = total - loggamma(size + 1) + loggamma(counts + 1).sum()
        if "clumping" in values:
            alpha = size / values["clumping"]
            total = total - loggamma(alpha) + loggamma(size + alpha)
            total = total - (loggamma(counts + alpha * shares) - loggamma(alpha * shares)).sum(axis=0)
        else:
            total = total - (counts * np.log(shares)).sum(axis=0)
    return total


def objective(config, values, innovations=None, known=None):
    """The joint objective. Each value is an array; innovations are keyed by year and rate."""
    settings, data, innovations = config.settings, config.data, innovations or {}
    code, known = settings.submodel, known or known_series(config)
    pups, numbers, yearly, total = stock(config, values, yearly_effects(settings, values, innovations, known), known)
    for row in data.pup_surveys.records():
        sd = row["cv"] * row["estimate"] * (values["kappa"] if settings.scale_se in (row["method"], "all") else 1)
        total = total + normal(row["estimate"], pups[row["year"] - known[0][0]], sd)
    for row in data.fecundity.records() if code.F else ():
        total = total + normal(row["estimate"], yearly[row["year"] - known[0][0]]["F"], row["se"])
    if settings.age_samples:
        total = total + age_part(config, values, numbers)
    if settings.pregnancy:
        total = total + pregnancy_part(config, numbers, yearly)
    total = total + index_part(config, values, pups, numbers, yearly)
    estimated = {name: value for name, value in values.items() if name not in settings.fixed}
    total = total + sum(
        prior_part(value, prior) for name, value in estimated.items() if (prior := settings.prior(name))
    )
    return total + sum(normal(u, 0, 1) for u in innovations.values())


def objective_at(config, model, points, known=None):
    """The objective at each row of points, which are laid out as the model's are."""
    code, data = config.settings.submodel, config.data
    last = max([*data.pup_surveys["year"], *data.age_samples["year"], *data.pregnancy["year"], *data.indices["year"]])
    last = max([last, *data.fecundity["year"]]) if config.settings.density and code.F else last
    keys = [
        (year, rate)
        for year in range(max(config.settings.ar_start or 0, data.first_year - 1) + 1, data.last_year + 1)
        for rate in code.latent
        if year <= (max([last, *data.fecundity["year"]]) if rate == "F" else last)
    ]
    assert len(keys) == model.latent_count
    values = {each.name: each.values(points[:, i]) for i, each in enumerate(model.parameters, len(keys))}
    values |= {name: np.full(len(points), value) for name, value in model.fixed.items()}
    return objective(config, values, dict(zip(keys, points.T, strict=False)), known)


def forecast(fit, pup_catch, adult_catch, years):
    """Pups and adults from the last data year on, for a fit with constant rates."""
    row = fit.config.data.last_year - fit.years[0]
    numbers, maturity = fit.numbers_at_age[row], fit.config.data.maturity["proportion"][-20:]
    rate = {name: fit.trajectory[name].estimate[-1] for name in RATES}
    catches, course = (fit.config.data.catches["pups"][-1], fit.config.data.catches["adults"][-1]), [numbers]
    for _ in range(years):
        adults = numbers[1:] * (1 - catches[1] / numbers[1:].sum()) * math.exp(-rate["M1"])
        adults = np.array([(numbers[0] - catches[0]) * math.exp(-rate["M0"]), *adults[:-2], adults[-2:].sum()])
        numbers, catches = (
            np.append((1 - rate["A"]) * rate["F"] * maturity @ adults / 2, adults),
            (pup_catch, adult_catch),
        )
        course.append(numbers)
    return np.array(course)[:, 0], np.array(course)[:, 1:].sum(axis=1)
