name: A SIMULATED stock with counts by site
sources:
  - Every figure is simulated, by `benchmarks/simulated_counts.py`, which holds the true parameters.
caveats:
  - This is an example of a stock that has only counts and a bag. No such stock exists.
tables:
  indices:
    file: counts.csv
    columns: {year: date, estimate: seals}
    combine: {within: mean, sum_over: site, sites: [North, Middle, South], incomplete: skip}
  # With no hunt, write `catches: none` instead.
  catches:
    file: bag.csv
    sources:
      hunt: {total: shot, pup_share: 0.3}
  # Assumed: the females mature at age 4.
  maturity: {text: "age,proportion\n1,0\n2,0\n3,0\n4,1"}
