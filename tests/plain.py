"""The models in plain NumPy, written from the equations. Complex arguments give exact derivatives."""

import math

import numpy as np
from scipy.special import loggamma

RATES = ("M0", "M1", "F", "A")


def normal(value, mean, sd):
    return 0.5 * ((value - mean) / sd) ** 2 + np.log(sd) + 0.5 * math.log(2 * math.pi)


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


def known_series(config):
    """Maturity, fecundity and drivers, for each year from the one before the first catch."""
    data = config.data
    years, table = np.arange(data.first_year - 1, data.last_year + 1), data.maturity
    maturity = []
    for age in range(1, 21):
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
        for role, chosen in config.settings.drivers
        for rate in RATES
        if chosen and len(data.drivers)
    }
    return years, np.transpose(maturity), np.interp(years, data.fecundity["year"], data.fecundity["estimate"]), drivers


def yearly_rates(code, values, innovations, known):
    years, _, fecundity, drivers = known
    effects = {}
    for rate, digit in zip(RATES, code, strict=True):
        omega, effect = 0 * values["N_init"], []
        for t, year in enumerate(years):
            if digit in (3, 4):
                omega = values[f"phi_{rate}"] * omega + values[f"sigma_{rate}"] * innovations.get((year, rate), 0)
            food = 0
            if digit in (2, 4, 5, 6):
                food = values[f"beta_res_{rate}"] * drivers["resource", rate][t]
                food = food - values[f"beta_comp_{rate}"] * drivers["competitor", rate][t]
            effect.append(omega + (food if rate == "F" else -food))
        effects[rate] = np.array(effect)
    rates = {name: values[name] * np.exp(effects[name]) for name in ("M0", "M1")}
    rates["M_old"] = values["M_old" if code.M1 >= 5 else "M1"] * np.exp(effects["M1"])
    for name, otherwise in (("F", fecundity[:, None]), ("A", 0)):
        level = values.get(name)
        rates[name] = (
            otherwise + 0 * effects[name] if level is None else logistic(np.log(level / (1 - level)) + effects[name])
        )
    return rates


def keep_positive(left):
    shortfall = np.where(left.real < 1, 1 - left, 0)
    return np.where(left.real < 1, 1 / (1 + shortfall), left), 1e-4 * shortfall**2


def stock(config, code, values, rates, known):
    """Pups by year, numbers by year and age, and the guard's penalty. The last axis is that of the values."""
    years, maturity, *_ = known
    catches = {name: np.append(0, config.data.catches[name]) for name in ("pups", "adults")}
    ages = np.arange(1, 21)[:, None]
    old = np.minimum((ages - 1) / 6, 1) if code.M1 == 6 else ages >= 7
    pups, numbers, penalty = [], [], 0
    for t in range(len(years)):
        survival = (1 - old) * np.exp(-rates["M1"][t]) + old * np.exp(-rates["M_old"][t])
        pup_survival = np.exp(-rates["M0"][t])
        if t == 0:
            now = np.cumprod(np.vstack((np.ones_like(survival[0]), survival[:-1])), axis=0)
            now[-1] /= 1 - survival[-1]
            now = now * values["N_init"] / now.sum(axis=0)
        pups.append(now[0] / pup_survival if t == 0 else (1 - rates["A"][t]) * rates["F"][t] * (maturity[t] @ now) / 2)
        numbers.append(now)
        adults_left, first = keep_positive(now.sum(axis=0) - catches["adults"][t])
        pups_left, second = keep_positive(pups[-1] - catches["pups"][t])
        penalty = penalty + first + second
        survivors = now * survival * adults_left / now.sum(axis=0)
        now = np.vstack((pups_left * pup_survival, survivors[:-2], survivors[-2:].sum(axis=0)))
    return np.array(pups), np.array(numbers), penalty


def age_part(config, values, numbers):
    samples, first, total = config.data.age_samples, config.settings.age_samples.first_age, 0
    ages = np.arange(first, 21)[:, None]
    for year in np.unique(samples["year"]):
        counts = np.array(
            [[samples["count"][(samples["year"] == year) & (samples["age"] == age)].sum()] for age in ages]
        )
        shares = numbers[year - config.data.first_year + 1, first - 1 :]
        if "selectivity_age" in values:
            shares = shares * logistic(values["selectivity_slope"] * (ages - values["selectivity_age"]))
        shares, size = shares / shares.sum(axis=0), counts.sum()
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
    rates = yearly_rates(code, values, innovations, known)
    pups, numbers, total = stock(config, code, values, rates, known)
    for row in data.pup_surveys.records():
        sd = row["cv"] * row["estimate"] * (values["kappa"] if row["method"] == settings.scale_se else 1)
        total = total + normal(row["estimate"], pups[row["year"] - known[0][0]], sd)
    for row in data.fecundity.records() if code.F else ():
        total = total + normal(row["estimate"], rates["F"][row["year"] - known[0][0]], row["se"])
    if settings.age_samples:
        total = total + age_part(config, values, numbers)
    total = total + sum(normal(value, *prior) for name, value in values.items() if (prior := settings.prior(name)))
    return total + sum(normal(u, 0, 1) for u in innovations.values())


def objective_at(config, model, points, known=None):
    """The objective at each row of points, which are laid out as the model's are."""
    code, data = config.settings.submodel, config.data
    last = max([*data.pup_surveys["year"], *data.age_samples["year"]])
    keys = [
        (year, rate)
        for year in range(max(config.settings.ar_start or 0, data.first_year - 1) + 1, data.last_year + 1)
        for rate in code.latent
        if year <= (max(last, *data.fecundity["year"]) if rate == "F" else last)
    ]
    assert len(keys) == model.latent_count
    values = {each.name: each.values(points[:, i]) for i, each in enumerate(model.parameters, len(keys))}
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
