name: Greenland Sea harp seal, with SIMULATED age samples
species: Pagophilus groenlandicus
sources:
  - >-
    The age samples are simulated: 300 seals every second year from 1975, drawn from the fit of westice_harp.yaml
    with a logistic selectivity (half at age 3, slope 1.2) and no clumping, by `benchmarks/age_samples.py example`.
  - >-
    The other tables are those of the stock westice_harp, whose stock.yaml has their full credit and caveats: WGHARP
    2019 (doi:10.17895/ices.pub.5617), from the Institute of Marine Research (Norway) and Russian colleagues, and ICES.
caveats:
  - >-
    This is an example, and no assessment. The samples only repeat what the model already believed, so they say
    nothing of the real stock.
