description: Table 1 of aitken-2009, in two readings, with all seven functions of its appendix
protocol: strict  # this paper tests the gradient at the new point
methods:
  - SD
  - SD-AITKEN
  - {method: SD-AITKEN, label: SD-AITKEN-printed, variant: printed}
functions: aitken-2009
dimensions: [2, 4, 100, 1000]
undefined_dimensions: skip  # Powell and Wood need n divisible by 4
time_limit: 20
stop: {gtol: 1e-5, ftol: off}
tables: {layout: noi-nof}
published: published/sd-vs-aitken.csv
readings:
  max norm: {stop: {norm: inf}}
  outline as printed: {methods: SD-AITKEN, variant: printed}
  # The appendix misprints three functions. The config has their usual forms, and these follow the print.
  Powell with -10:
    function: Extended Powell
    formula: >-
      sum((x[i] - 10*x[i+1])^2 + 5*(x[i+2] - x[i+3])^2 + (x[i+1] - 2*x[i+2])^4 + 10*(x[i] - x[i+3])^4,
      i = 1..n-3 by 4)
    start: [3, -1, 0, 1]
  Wood with 9:
    function: Extended Wood
    formula: >-
      sum(100*(x[i]^2 - x[i+1])^2 + (x[i] - 1)^2 + 9*(x[i+2]^2 - x[i+3])^2 + (1 - x[i+2])^2
      + 10.1*((x[i+1] - 1)^2 + (x[i+3] - 1)^2) + 19.8*(x[i+1] - 1)*(x[i+3] - 1), i = 1..n-3 by 4)
    start: [-3, -1, -3, -1]
  Dixon as printed:
    function: Generalized Dixon
    formula: sum((1 - x[i])^2, i = 1..n) + n*(1 - x[n])^2 + n*sum((x[i]^2 - x[i-1])^2, i = 1..n-1)
    start: -1
