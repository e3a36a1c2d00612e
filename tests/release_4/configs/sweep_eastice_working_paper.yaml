# The East Ice table of the benchmark's working paper (ICES 2023, Annex 4), for `seal-assess sweep`. Its M14 and M15
# are M15 and M16 here. The mortality rows come near only with a lag of -1.
stock: eastice_harp
model: M01-M11-F0-A0
drivers:
  resource: {series: capelin, lag: {M0: -1, M1: -1, F: 1}}
  competitor: {series: cod, lag: {M0: -1, M1: -1, F: 1}}
sweep:
  models:
    - M01-M11-F0-A0
    - M02-M11-F0-A0
    - M01-M12-F0-A0
    - M01-M13-F0-A0
    - M01-M15-F0-A0
    - M01-M16-F0-A0
    - M01-M11-F2-A0
    - M01-M11-F3-A0
