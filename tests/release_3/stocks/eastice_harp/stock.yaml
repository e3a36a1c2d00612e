name: Barents Sea / White Sea harp seal
species: Pagophilus groenlandicus
ices_code: seh.27.1
sources:
  - >-
    Catches, pup surveys, fecundity and maturity: ICES/NAFO/NAMMCO Working Group on Harp and Hooded Seals (WGHARP
    2019, doi:10.17895/ices.pub.5617), collected by the Institute of Marine Research (Norway) and Russian
    colleagues, as published for the ICES-NAMMCO workshop WKSEALS 2020.
  - >-
    capelin: Barents Sea capelin, total biomass in tonnes, reconstructed before 1972 (WKSEALS 2020 covariates).
  - >-
    cod: Northeast Arctic cod, total biomass in tonnes (ICES 2018, cod.27.1-2).
caveats:
  - >-
    The series end in 2019. The March 2022 surveys and the catches since 2020, which the 2023 benchmark used, are
    not included. Add them as new rows.
  - >-
    There are two surveys each in 2000 and 2004. Both count.
  - >-
    The ICES series were read from public exports of ICES's stock assessment database. The benchmark does not say
    which editions it used, so these are the nearest that were found, and not its own inputs.
