name: Greenland Sea hooded seal
species: Cystophora cristata
ices_code: sez.27.2514
sources:
  - >-
    Catches, pup surveys, fecundity and maturity: ICES/NAFO/NAMMCO Working Group on Harp and Hooded Seals (WGHARP
    2019, doi:10.17895/ices.pub.5617), collected by the Institute of Marine Research (Norway) and Russian
    colleagues, as published for the ICES-NAMMCO workshop WKSEALS 2020.
  - >-
    redfish: golden redfish, spawning biomass in tonnes (ICES 2021, reg.27.561214).
  - >-
    halibut: Greenland halibut, B/Bmsy (ICES 2021, ghl.27.561214).
caveats:
  - >-
    The series end in 2019. The March 2022 surveys and the catches since 2020, which the 2023 benchmark used, are
    not included. Add them as new rows.
  - >-
    WGHARP's inputs date the two ogives 2008 and 2011, and the one fecundity estimate 2014, although Øigård et al.
    (2011) say that the samples are from 1990-94 and 2008-10. This stock follows the inputs, since the published
    results do.
  - >-
    The ICES series were read from public exports of ICES's stock assessment database. The benchmark does not say
    which editions it used, so these are the nearest that were found, and not its own inputs.
