"""The tables that the kernel reads, and the places of things in them."""

import numpy as np

from seal_assess.compiled.function import FIRST_OF_MODEL, viewer

AGES = 20

# Rates.
PUP_MORTALITY, ADULT_MORTALITY, FECUNDITY, ABORTION = range(4)

# Parameters, in the order of `inputs.parameters.PARAMETERS`. Four for each rate stand from FIRST_OF_RATES on.
N_INIT, M0, M1, M_OLD, F, A, KAPPA, FIRST_OF_RATES = range(8)
BETA_RESOURCE, BETA_COMPETITOR, PHI, SIGMA = range(4)
SELECTIVITY_AGE, SELECTIVITY_SLOPE, CLUMPING = range(FIRST_OF_RATES + 16, FIRST_OF_RATES + 19)

# Columns of the yearly state. The first ones are what a projection gives. A column that starts with D holds the
# derivative of the objective in the quantity that follows.
QUANTITIES = ("pups", "adults", "total", "breeding", "M0", "M1", "M_old", "F", "A")
PUPS, ADULTS, TOTAL, BREEDING, RATE_M0, RATE_M1, RATE_M_OLD, RATE_F, RATE_A = range(9)
PUP_SURVIVAL, YOUNG_SURVIVAL, OLD_SURVIVAL, MATURE, SPARED, RECRUITS = range(9, 15)
ADULT_GUARD_SLOPE, PUP_GUARD_SLOPE, D_PUPS, D_ADULTS, D_F, D_A = range(15, 21)
D_PUP_SURVIVAL, D_YOUNG_SURVIVAL, D_OLD_SURVIVAL = range(21, 24)
OMEGA = 24  # One column for each rate.
STATE_COLUMNS = OMEGA + 4

# Rows of the parameter lanes.
VALUE, SLOPE, DERIVATIVE = range(3)

# Rows of the lanes that have one entry for each age.
D_NUMBERS, SELECTIVITY, D_LOG_SELECTIVITY, D_SHARE = range(4)

# The parts of the objective. They follow the gradient and the total in the output.
PARTS = ("pup_surveys", "fecundity", "age_samples", "priors", "innovations", "catch_guard")

SETTINGS = np.dtype(
    [
        ("projecting", "i8"),
        ("relaxed", "i8"),  # See `dynamics.run_stock`.
        ("data_years", "i8"),  # Rows up to and including the last data year.
        ("varies", "i8", 4),  # Whether each rate has a driver or an AR(1) term.
        ("fecundity_known", "i8"),
        ("two_levels", "i8"),  # Whether old seals have a mortality of their own.
        ("old_weight", "f8", AGES),  # The share of the old seals' survival in that of each age.
        ("first_sampled_age", "i8"),
        ("selective", "i8"),
        ("clumped", "i8"),
        ("restart_year", "i8"),  # A row at which a projection takes the given stock, or -1.
        ("restart_stock", "f8", AGES + 1),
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
YEAR = np.dtype(
    [
        ("pup_catch", "f8"),
        ("adult_catch", "f8"),
        ("fecundity", "f8"),
        ("maturity", "f8", AGES),
        ("resource", "f8", 4),
        ("competitor", "f8", 4),
        ("innovation", "i8", 4),  # Position in the point, or -1.
        ("sample", "i8"),  # Row of this year's age sample, or -1.
    ],
    align=True,
)
OBSERVATION = np.dtype([("year", "i8"), ("scaled", "i8"), ("value", "f8"), ("sd", "f8")], align=True)
SAMPLE = np.dtype([("year", "i8"), ("size", "f8"), ("constant", "f8"), ("counts", "f8", AGES)], align=True)

# The order of the arrays behind a handle.
(
    AT_SETTINGS,
    AT_PARAMETERS,
    AT_YEARS,
    AT_SURVEYS,
    AT_FECUNDITY,
    AT_SAMPLES,
    AT_VALUES,
    AT_STATE,
    AT_NUMBERS,
    AT_BY_AGE,
    AT_D_SAMPLED,
) = range(FIRST_OF_MODEL, FIRST_OF_MODEL + 11)

view_settings = viewer(SETTINGS, 1)
view_parameters = viewer(PARAMETER, 1)
view_years = viewer(YEAR, 1)
view_observations = viewer(OBSERVATION, 1)
view_samples = viewer(SAMPLE, 1)
