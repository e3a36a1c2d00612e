# Which new data would buy a quota of Greenland Sea harp seals? Run it with `seal-assess monitoring`.
# docs/reference/monitoring.md has the method, and docs/findings/monitoring_findings.md has the results.
# The model is the informed one, as in westice_harp_informed.yaml. The plans have no costs, since we know of no source.
stock: westice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
priors:
  A: {mean: 0.2, sd: 0.1, source: Late-term abortions and pregnancy of Northwest Atlantic harp seals}
monitoring:
  last_year: 2024
  replicates: 100
  plans:  # The first is the baseline. Each of the others changes or adds one thing.
    usual: &usual
      survey: {years: [2024], cv: 0.2}
      fecundity: {years: [2024]}
    precise_survey:
      <<: *usual
      survey: {years: [2024], cv: 0.1}
    yearly_surveys:
      <<: *usual
      survey: {years: [2020, 2021, 2022, 2023, 2024], cv: 0.2}
    ages_from_hunts:
      <<: *usual
      age_samples: {years: [2020, 2021, 2022, 2023, 2024], size: 200}
    stored_teeth:
      <<: *usual
      age_samples: {years: [1965, 1970, 1975, 1980, 1985], size: 200}
    late_pregnancy:
      <<: *usual
      pregnancy: {years: [2020, 2021, 2022, 2023, 2024], size: 30}
    close_kin:  # A CV of 0.15 is about the best that ten years of samples from 500 pups a year could give.
      <<: *usual
      indices: {series: [kin], years: [2024], cv: 0.15}
      changes:
        indices.kin: {of: mature}
        fixed.q_kin:
          value: 1
          source: Close-kin mark-recapture estimates absolute abundance (Bravington, Skaug and Anderson 2016)
