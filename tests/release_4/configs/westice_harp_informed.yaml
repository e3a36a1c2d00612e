# Greenland Sea (West Ice) harp seals: the model of the 2023 ICES benchmark, with a prior on abortion that is borrowed
# from Canada. With it the current stock no longer follows the prior on N_init, and rests on this prior instead. The
# status still follows the prior on N_init, so the advice fails the check `status_robust`. See docs/informed.md.
# The advice year is the last data year, 2019. Set advice.year to the year of your advice; from 2024 on the survey of
# 2018 is too old for a quota.
stock: westice_harp
model: M01-M11-F0-A4  # constant mortalities, known fecundity, abortion with drivers and AR(1)
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
priors:
  A:
    mean: 0.2
    sd: 0.1
    source: >-
      Late-term abortions and pregnancy of Northwest Atlantic harp seals (Fisheries and Oceans Canada), which imply
      0.11 to 0.29
