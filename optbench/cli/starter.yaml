# An optbench study. `optbench run` with this file's name runs it, and resumes it after any edit.

# Results go to results/<name>. Without a name, this file's name is taken.
# name: my-study

# fair holds every method to the same gradient test, counting and budget. papers counts as the published
# tables do, and strict also accepts a stall near a stationary point.
protocol: fair

# `optbench list methods` shows all methods and their parameters.
methods:
  - SM
  - {method: TADSS, safeguard: true, label: TADSS-safe}
  - BB
  - CG-HZ
  - L-BFGS
  # - {method: HADD, alpha: [1.05, 1.1, 1.5]}   # a list gives a column for each value
  # - {method: GD, line_search: wolfe}
  # - {method: CG-PRP+, restart: powell}

# Names from `optbench list functions`, or a set such as tadss-2015, andrei or all.
functions:
  - Raydan 1
  - Diagonal 4
  - Extended Rosenbrock
  # - {function: Extended Powell, dimensions: [1000, 4000], start_scale: 10}
# exclude: [POWER]

# Without this line: the papers' ten dimensions, 1000 to 30000.
dimensions: [1000, 5000]

# Solved: norm(g) <= gtol, within max_evaluations of f and of g.
stop: {norm: inf, gtol: 1e-6, max_evaluations: 100000}

# One line search for every method that names none. Without this line, each has its usual one.
# line_search: {name: wolfe, sigma: 0.01}

# t_e, the CPU time allowed for one run, is only a guard here: 10, 90s, 2h.
# time_limit: 1h

# Your own methods and functions, relative to this file. These files are executed.
# plugins: [my_method.py]
