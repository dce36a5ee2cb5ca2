"""optbench as a library."""

from scipy.optimize import minimize, rosen, rosen_der

import optbench

runs = optbench.run(
    {"name": "from-python", "methods": ["SM", "BB"], "functions": "Raydan 1", "dimensions": [100, 1000]}
)
print(runs[["method", "n", "status", "solved", "evaluations"]])
print(optbench.table(runs, metric="evaluations", part="counts", format="markdown"))
optbench.profile(runs, "evaluations", output="profile.pdf")

result = minimize(rosen, [-1.2, 1], jac=rosen_der, method=optbench.minimizer("TADSS", safeguard=True))
print(result.message, result.x)
