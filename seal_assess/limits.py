"""Sizes beyond which an input is refused at once. Each is far above what an assessment needs."""

CONFIG_BYTES = 250_000
TABLE_BYTES = 10_000_000
UNPACKED_WORKBOOK_BYTES = 100_000_000
TABLE_ROWS = 100_000
TABLE_COLUMNS = 2_000
TABLE_CELLS = 5_000_000  # Rows times columns, filled or not.
FAULTS = 1_000  # In one table; then its reading stops.
AGES = 60  # Of a model.
INDICES = 20  # Likewise.
YAML_DEPTH = 20
YAML_VALUES = 50_000  # With every alias written out.
FIRST_YEAR = 1000
LAST_YEAR = 3999
DATA_YEARS = 1_000
FORECAST_YEARS = 500
RESULT_BYTES = 50_000_000
SIMULATED_YEARS = 10_000_000  # Replicates times years, for one procedure in one operating model.
ALL_SIMULATED_YEARS = 1_000_000_000  # In one closed loop.
REFITS = 2_000_000  # Likewise.
REFITTED_YEARS = 400  # Over longer series the refits of a closed loop become ill-conditioned, and fail slowly.
ASSESSMENTS = 100_000  # In one comparison of monitoring plans.
MONITORED_YEARS = 50  # From the real data to the next assessment.
FITS = 100_000  # In one study.
SEARCHES = 2_000_000  # Fits times starts, in one study.
DRAWS = 2_000_000  # Chains times their length, with the warm-up.
DRAWN_YEARS = 200_000_000  # Draws times the years of data and forecast.
