"""Prints Tables 4 and 5 of Mohn (1977) with our figures beside them. docs/developers/mohn_1977.md sums them up."""

from pathlib import Path

import seal_assess

CONFIGS = Path(__file__).parent.parent / "configs"
# The paper gives no standard deviations. These are only an example.
STOCHASTIC = {"stochastic": {"mortality_sd": 0.03, "pup_catch_sd": 10_000, "adult_catch_sd": 3000}}

# For each column: its heading, the changes to the config, the state, the years, the step, and the paper's figures.
TABLES = {
    "northwest_guelph": [
        ("20 years, +1%", {}, "total", 20, 0.01, "-.451 -.284 -1.709 -2.313 -.580 3.085 35.711 4.021 .152 1497381"),
        ("20 years, -1%", {}, "total", 20, -0.01, ".450 .284 1.700 2.360 .580 -3.074 -30.882 -3.999 -.151 1497381"),
        ("4 years, +1%", {}, "total", 4, 0.01, "-.043 -.029 -.197 -.345 -.086 .381 3.283 .524 .019 1459552"),
        ("20 years, +1%, no density dependence", {"density_dependent": False}, "total", 20, 0.01,
         "-.514 -.318 -1.951 0 0 0 42.686 4.648 0 1591987"),
    ],
    "northwest_lett_benjaminsen": [
        ("20 years, +1%", {}, "total", 20, 0.01, "-.413 -1.476 -2.854 2.310 -.913 -.483 3.771 -.415 1424525"),
        ("20 years, -1%", {}, "total", 20, -0.01, ".412 1.473 2.915 -2.295 .942 .490 -3.727 .417 1424525"),
        ("4 years, +1%", {}, "total", 4, 0.01, "-.073 -.315 -.468 .562 -.232 -.126 .788 -.084 1341411"),
        ("20 years, +1%, stochastic", STOCHASTIC, "total", 20, 0.01,
         "-.403 -1.484 -2.843 2.395 -.948 -.508 3.723 -.392 1364184"),
        ("Breeding, 20 years", {}, "breeding", 20, 0.01, "-.293 -.863 -2.101 2.007 -.790 -.415 2.152 -.239 379292"),
        ("Breeding, 4 years", {}, "breeding", 4, 0.01, "-.050 .039 -.361 .650 -.274 -.147 -.104 .011 368810"),
    ],
}  # fmt: skip

for name, columns in TABLES.items():
    cells = []
    for heading, changes, state, years, step, published in columns:
        study = seal_assess.sensitivity(seal_assess.load_config(CONFIGS / f"{name}.yaml", changes))
        rows = [row for row in study.rows if (row["state"], row["years"], row["step"]) == (state, years, step)]
        *theirs, reference = map(float, published.split())
        pairs = [f"{row['sensitivity']:.3f} ({value:.3f})" for row, value in zip(rows, theirs, strict=True)]
        cells.append([heading, "---", *pairs, f"{rows[0]['reference']:,.0f} ({reference:,.0f})"])
    names = ["Parameter", "---", *(f"{row['number']} `{row['parameter']}`" for row in rows), "Reference stock"]
    print("\n".join(f"| {' | '.join(line)} |" for line in zip(names, *cells, strict=True)), end="\n\n")
