name: Greenland Sea hooded seal (2011 data)
species: Cystophora cristata
ices_code: sez.27.2514
sources:
  - >-
    Pup surveys and maturity: Øigård, Haug, Frie and Nilssen (2011), WGHARP working paper on the abundance of hooded
    seals in the Greenland Sea, Tables 1 and 2.
  - >-
    Catches to 2011: ICES/NAFO/NAMMCO Working Group on Harp and Hooded Seals (WGHARP 2019,
    doi:10.17895/ices.pub.5617), collected by the Institute of Marine Research (Norway) and Russian colleagues, as
    published for the ICES-NAMMCO workshop WKSEALS 2020.
caveats:
  - >-
    The one fecundity row is the paper's prior (0.88, sd 0.1), with a nominal year. It is not an observation.
