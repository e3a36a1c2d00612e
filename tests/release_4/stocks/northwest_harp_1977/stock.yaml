name: Northwest Atlantic harp seal (1977)
species: Pagophilus groenlandicus
sources:
  - >-
    number, pups_guelph and pups_lett_benjaminsen: Table 1 of Mohn (1977), Critical analysis of two harp seal
    population models, ICNAF Res. Doc. 77/XI/64. Its numbers to age 25 are those of Lett and Benjaminsen (1977).
caveats:
  - >-
    female_share is derived: pups_lett_benjaminsen / (number x maturity x pregnancy) under the paper's parameters,
    and 0.5 at ages 1 and 2, which have no pups.
  - >-
    Table 1 prints 2895 pups at age 3 for the Lett-Benjaminsen model. Its total shows that to be a misprint for
    3895, which stands here.
  - >-
    The two columns of pups are the paper's results. No model reads them.
tables:
  starting_stock: {ignore: [pups_guelph, pups_lett_benjaminsen]}  # the paper's own results, kept to compare with
