"""The tables that the kernel reads and writes. `tables.py` fills those that it reads."""

import numpy as np

from seal_assess.compiled.function import FIRST_OF_MODEL, viewer
from seal_assess.compiled.records import LanesRecord

AGES = 20
PLUS_GROUP = AGES - 1
# A state is all that a year passes on: the seals from age 0 on, and then each rate's AR(1) term.
FIRST_OMEGA = AGES + 1
STATE_SIZE = FIRST_OMEGA + 4

# The rows of the table of rates.
PUP_MORTALITY, ADULT_MORTALITY, FECUNDITY, ABORTION = range(4)
# The parameters that the kernel knows by name. Those of the rates follow them, and the tables say where.
NAMED_PARAMETERS = (
    *("N_init", "M1", "M_old", "kappa", "selectivity_age", "selectivity_slope", "clumping"),
    *("excess", "decay", "maturity_age", "maturity_slope"),
)
N_INIT, M1, M_OLD, KAPPA, SELECTIVITY_AGE, SELECTIVITY_SLOPE, CLUMPING = range(7)
EXCESS, DECAY, MATURITY_AGE, MATURITY_SLOPE = range(7, len(NAMED_PARAMETERS))
SELECTIVITIES = ("none", "logistic", "young_excess")
LOGISTIC, YOUNG_EXCESS = 1, 2

SETTINGS = np.dtype(
    [
        ("projecting", "i8"),
        ("quantities", "i8"),  # How many of them a projection gives. Any further outputs get the last year's state.
        ("relaxed", "i8"),  # See `year.catch`.
        ("onset", "f8"),  # The share of the catch over which a relaxed run's pull reaches its full curvature.
        ("data_years", "i8"),  # Rows up to and including the last data year.
        ("fecundity_known", "i8"),
        ("two_levels", "i8"),  # Whether old seals have a mortality of their own.
        ("old_weight", "f8", AGES),  # The share of the old seals' survival in that of each age.
        ("first_sampled_age", "i8"),
        ("selectivity", "i8"),
        ("clumped", "i8"),
        ("crowded", "i8"),  # Whether any rate follows the density.
        ("theta", "f8"),
        ("maturity_estimated", "i8"),
        ("late_stage", "i8"),  # Whether the pregnancy counts come after abortion.
        ("aged_catch", "i8"),  # Whether the adults are caught in the shares below, and not pro rata.
        ("catch_shares", "f8", AGES),
        ("restart_year", "i8"),  # A row at which a projection takes the given stock, or -1.
        ("restart_stock", "f8", AGES + 1),
        ("restart_position", "i8"),  # Where the point has a state for that row, in place of the given stock, or -1.
    ],
    align=True,
)
PARAMETER = np.dtype(
    [
        ("position", "i8"),  # In the point; -1 where the value is `offset` alone.
        ("exponential", "i8"),
        ("offset", "f8"),
        ("factor", "f8"),
        ("prior_mean", "f8"),
        ("prior_sd", "f8"),  # 0: no prior.
    ],
    align=True,
)
RATE = np.dtype(
    [
        ("level", "i8"),  # A row of the parameters, as are phi and sigma.
        ("logit", "i8"),  # Or else the link is the logarithm.
        ("varies", "i8"),  # Whether it has any term, or an AR(1) process.
        ("first_term", "i8"),
        ("end_of_terms", "i8"),
        ("phi", "i8"),
        ("sigma", "i8"),
        ("crowding", "i8"),  # The row of the coefficient of density, or -1.
    ],
    align=True,
)
# A term adds its coefficient, a row of the parameters, times its row of the covariates to a rate's link.
TERM = np.dtype([("coefficient", "i8")], align=True)
YEAR = np.dtype(
    [
        ("pup_catch", "f8"),
        ("adult_catch", "f8"),
        ("fecundity", "f8"),
        ("maturity", "f8", AGES),
        ("innovation", "i8", 4),  # For each rate: a position in the point, or -1.
        ("sample", "i8"),  # Row of this year's age sample, or -1.
        ("pregnancy", "i8"),  # Likewise of the pregnancy counts of its plus group.
    ],
    align=True,
)
# A constant is the part of minus the log density that no parameter changes.
OBSERVATION = np.dtype(
    [("year", "i8"), ("scaled", "i8"), ("value", "f8"), ("sd", "f8"), ("constant", "f8")], align=True
)
# The ages of a sample end before the index `end`, and those from the index `plus` on are one class.
SAMPLE = np.dtype(
    [("year", "i8"), ("plus", "i8"), ("end", "i8"), ("size", "f8"), ("constant", "f8"), ("counts", "f8", AGES)],
    align=True,
)
COUNT = np.dtype(
    [("year", "i8"), ("age", "i8"), ("pooled", "i8"), ("pregnant", "f8"), ("barren", "f8"), ("constant", "f8")],
    align=True,
)

# What the kernel writes. Here and in the kernel, d_x is the derivative of the objective in x.
VALUE = LanesRecord("value", "d_value", "slope")  # Of a parameter. The slope is that of the value in its coordinate.
STOCK = LanesRecord(
    *("pups", "adults", "mature", "d_pups", "d_adults"),
    *("recruits", "spared", "pup_guard_slope", "adult_guard_slope"),
    *("old_mortality", "d_old_mortality", "pup_survival", "young_survival", "old_survival"),
    rates=("pup_mortality", "adult_mortality", "fecundity", "abortion"),
    d_rates=("d_pup_mortality", "d_adult_mortality", "d_fecundity", "d_abortion"),
    omega=4,
    numbers=AGES,
)
AGE = LanesRecord("d_numbers", "selectivity", "d_log_selectivity", "d_share", "maturity", "d_maturity")

# The order of the arrays behind a handle.
(
    AT_SETTINGS,
    AT_PARAMETERS,
    AT_RATES,
    AT_TERMS,
    AT_COVARIATES,
    AT_YEARS,
    AT_SURVEYS,
    AT_FECUNDITY,
    AT_SAMPLES,
    AT_VALUES,
    AT_STOCK,
    AT_AGES,
    AT_D_SAMPLED,
    AT_COUNTS,
    AT_D_COUNTED,
) = range(FIRST_OF_MODEL, FIRST_OF_MODEL + 15)

view_settings = viewer(SETTINGS, 1)
view_parameters = viewer(PARAMETER, 1)
view_rates = viewer(RATE, 1)
view_terms = viewer(TERM, 1)
view_years = viewer(YEAR, 1)
view_observations = viewer(OBSERVATION, 1)
view_samples = viewer(SAMPLE, 1)
view_counts = viewer(COUNT, 1)
view_values, view_stock, view_ages = VALUE.view, STOCK.view, AGE.view
