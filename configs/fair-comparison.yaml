description: The convergent form of every method of the papers, beside two standard ones
protocol: strict
methods:
  - SM
  - {method: HSM, safeguard: true, label: HSM-safe}
  - {method: ADSS, safeguard: true, label: ADSS-safe}
  - {method: TADSS, safeguard: true, label: TADSS-safe}
  - ADD
  - NADD
  - HADD
  - GD
  - AGD
  - SD
  - SD-AITKEN
  - BB
  - L-BFGS-B
functions: accelerated-factors
time_limit: 5
tables:
  - {layout: per-metric}
  - {layout: fewest}
