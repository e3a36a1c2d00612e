"""The tables that the kernel reads and writes. `tables.py` fills those that it reads."""

import numpy as np

from seal_assess.compiled.handles import FLOAT, Arrays
from seal_assess.compiled.lanes import LANES
from seal_assess.compiled.records import LanesRecord

# The rows of the table of rates.
PUP_MORTALITY, ADULT_MORTALITY, FECUNDITY, ABORTION = range(4)
# The parameters that the kernel knows by name. It finds all others through its tables.
NAMED_PARAMETERS: list[str] = []


def _row_of(name: str) -> int:
    NAMED_PARAMETERS.append(name)
    return len(NAMED_PARAMETERS) - 1


N_INIT = _row_of("N_init")
M1 = _row_of("M1")
M_OLD = _row_of("M_old")
SELECTIVITY_AGE = _row_of("selectivity_age")
SELECTIVITY_SLOPE = _row_of("selectivity_slope")
OVERDISPERSION = _row_of("clumping")
EXCESS = _row_of("excess")
DECAY = _row_of("decay")
MATURITY_AGE = _row_of("maturity_age")
MATURITY_SLOPE = _row_of("maturity_slope")
SENESCENCE_AGE = _row_of("senescence_age")
SENESCENCE_SLOPE = _row_of("senescence_slope")

# What one number a year may be an observation of.
OBSERVABLE = ("pups", "adults", "mature", "total", "F")
OF_PUPS, OF_ADULTS, OF_MATURE, OF_TOTAL, OF_FECUNDITY = range(len(OBSERVABLE))
SELECTIVITIES = ("none", "logistic", "young_excess")
LOGISTIC = 1
YOUNG_EXCESS = 2
PRIOR_FORMS = ("none", "normal", "lognormal", "beta", "gamma")
NO_PRIOR, NORMAL, LOGNORMAL, BETA, GAMMA = range(len(PRIOR_FORMS))

SETTINGS = np.dtype(
    [
        ("quantities", "i8"),  # How many of them a projection gives. With none, the kernel gives the objective.
        ("no_gradient", "i8"),  # If so, the outputs before the objective are left as they were.
        ("relaxed", "i8"),  # See `hunt.catch_pups`.
        ("onset", "f8"),  # The share of the catch over which a relaxed run's pull reaches its full curvature.
        ("data_years", "i8"),  # Rows up to and including the last data year.
        ("fecundity_known", "i8"),
        ("two_levels", "i8"),  # Whether old seals have a mortality of their own.
        ("senescence", "i8"),
        ("first_sampled_age", "i8"),
        ("selectivity", "i8"),
        ("overdispersed", "i8"),
        ("age_part", "i8"),  # Which part of the objective the age samples are.
        ("pregnancy_part", "i8"),
        ("density_dependent", "i8"),  # Whether any rate follows the density.
        ("theta", "f8"),
        ("female_share", "f8"),
        ("maturity_estimated", "i8"),
        ("late_stage", "i8"),  # Whether the pregnancy counts come after abortion.
        ("aged_catch", "i8"),  # Whether the adults are caught in given shares by age, and not pro rata.
        ("restart_year", "i8"),  # A row at which a projection takes a given stock, or -1.
        ("restart_pups", "f8"),
        ("events_in", "i8"),  # Where the point has a normal number for each future year and event, or -1 for none.
        # A state is all that a year passes on: the adults of each age, and each rate's AR(1) term.
        # These are the places of its two parts in the point and in the output, or -1.
        ("numbers_in", "i8"),
        ("omega_in", "i8"),
        ("numbers_out", "i8"),
        ("omega_out", "i8"),
    ],
    align=True,
)
# One for each age from 1. The last is the plus group.
KNOWN_AGE = np.dtype(
    [
        ("old_weight", "f8"),  # The share of the old seals' survival in that of this age.
        ("catch_share", "f8"),
        ("restart_adults", "f8"),
    ],
    align=True,
)
PARAMETER = np.dtype(
    [
        ("position", "i8"),  # In the point; -1 where the value is `offset` alone.
        ("exponential", "i8"),
        ("offset", "f8"),
        ("factor", "f8"),
        ("prior", "i8"),  # Its form. The rest is as in `distributions.py`.
        ("first_shape", "f8"),
        ("second_shape", "f8"),
        ("constant", "f8"),
    ],
    align=True,
)
RATE = np.dtype(
    [
        ("level", "i8"),  # A row of the parameters, as are phi and sigma.
        ("logit", "i8"),  # Or else the link is the logarithm.
        ("varies", "i8"),  # Whether it has any term, or an AR(1) process.
        ("changes", "i8"),  # Whether it varies, or follows the density.
        ("first_term", "i8"),
        ("end_of_terms", "i8"),
        ("phi", "i8"),
        ("sigma", "i8"),
        ("density_coefficient", "i8"),  # The row of the coefficient of density, or -1.
        ("density_sign", "f8"),
    ],
    align=True,
)
# A term adds its coefficient, a row of the parameters, times its covariate to a rate's link.
TERM = np.dtype([("coefficient", "i8")], align=True)
YEAR = np.dtype(
    [
        ("pup_catch", "f8"),
        ("adult_catch", "f8"),
        ("fecundity", "f8"),
        ("pup_survival", "f8"),  # Known, and apart from M0.
        ("factors", "f8", 3),  # Of a year after the data: on the mortality of pups and of adults, and on the births.
        ("innovation", "i8", 4),  # For each rate: a position in the point, or -1.
        ("sample", "i8"),  # Row of this year's age sample, or -1.
        ("pregnancy", "i8"),  # Likewise of the pregnancy counts of its plus group.
    ],
    align=True,
)
BIRTHS = 2  # Among a year's factors. The first two are in the order of the rates.

EVENT = np.dtype([("kills_adults", "i8"), ("share", "f8"), ("probability", "f8"), ("threshold", "f8")], align=True)

# A constant is the part of minus the log density that no parameter changes.
OBSERVATION = np.dtype(
    [
        ("part", "i8"),
        ("year", "i8"),
        ("quantity", "i8"),
        ("lognormal", "i8"),  # If so, the value and the sd are those of the logarithm.
        ("value", "f8"),
        ("sd", "f8"),
        ("catchability", "i8"),  # A row of the parameters, or -1. So are the next two.
        ("sd_factor", "i8"),
        ("extra_sd", "i8"),
        ("constant", "f8"),
    ],
    align=True,
)
# The ages of a sample end before the index `end`, and those from the index `plus` on are one class.
SAMPLE = np.dtype(
    [("year", "i8"), ("plus", "i8"), ("end", "i8"), ("size", "f8"), ("constant", "f8")],
    align=True,
)
# An age of -1 stands for the mature females of all ages.
COUNT = np.dtype(
    [("year", "i8"), ("age", "i8"), ("pooled", "i8"), ("pregnant", "f8"), ("barren", "f8"), ("constant", "f8")],
    align=True,
)

# What the kernel writes. Here and in the kernel, d_x is the derivative of the objective in x.
VALUE = LanesRecord("value", "d_value", "slope")  # Of a parameter. The slope is that of the value in its coordinate.
STOCK = LanesRecord(
    *("pups", "adults", "mature", "d_pups", "d_adults", "d_mature"),
    *("recruits", "spared", "pup_guard_slope", "adult_guard_slope"),
    *("pups_killed", "adults_killed", "pup_survival", "young_survival", "old_survival"),
    rates=("pup_mortality", "adult_mortality", "fecundity", "abortion"),
    d_rates=("d_pup_mortality", "d_adult_mortality", "d_fecundity", "d_abortion"),
    omega=4,
)
AGE = LanesRecord(
    "d_numbers",
    "d_survival",
    "senescent_survival",
    "d_senescent_survival",
    "selectivity",
    "d_log_selectivity",
    "d_share",
    "maturity",
    "d_maturity",
)

ARRAYS = Arrays()
view_settings = ARRAYS.declare("settings", SETTINGS)
view_parameters = ARRAYS.declare("parameters", PARAMETER)
view_rates = ARRAYS.declare("rates", RATE)
view_terms = ARRAYS.declare("terms", TERM)
view_covariates = ARRAYS.declare("covariates", FLOAT)  # For each year, that of each term.
view_years = ARRAYS.declare("years", YEAR)
view_events = ARRAYS.declare("events", EVENT)
view_maturity = ARRAYS.declare("maturity", FLOAT, 2)  # Years by ages. Zeros, where it is estimated.
view_known_ages = ARRAYS.declare("known_ages", KNOWN_AGE)
view_observations = ARRAYS.declare("observations", OBSERVATION)
view_samples = ARRAYS.declare("samples", SAMPLE)
view_sampled = ARRAYS.declare("sampled", FLOAT, 2)  # The seals of each sample, by age.
view_counts = ARRAYS.declare("counts", COUNT)
view_values = ARRAYS.declare("values", VALUE)
view_stock = ARRAYS.declare("stock", STOCK)
view_numbers = ARRAYS.declare("numbers", LANES, 2)  # The adults by age, in each year and the one after the last.
view_survival = ARRAYS.declare("survival", LANES, 2)
view_left = ARRAYS.declare("left", LANES)  # The adults that a catch by age leaves.
view_ages = ARRAYS.declare("ages", AGE)
view_expected = ARRAYS.declare("expected", LANES)
view_d_sampled = ARRAYS.declare("d_sampled", LANES, 2)
view_d_counted = ARRAYS.declare("d_counted", LANES, 2)
