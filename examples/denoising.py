"""Removes salt-and-pepper noise from a made-up picture, and writes denoising.png.

The two phases are those of Chan, Ho and Nikolova (2005): find the noisy pixels, then fill them in by
minimising an edge-preserving penalty.
"""

import numpy as np
from matplotlib.figure import Figure

import optbench

SIZE, NOISE, SMOOTHING = 128, 0.5, 100.0
METHODS = ["CG-PRP+", "CG-HZ", "CG-DK", "L-BFGS"]

row, column = np.mgrid[:SIZE, :SIZE] / SIZE
clean = 60 + 80 * column + 90 * (np.hypot(row - 0.4, column - 0.4) < 0.25)
clean += 30 * np.sin(40 * column) * (row > 0.75)
random = np.random.default_rng(1)
noisy = np.where(random.random(clean.shape) < NOISE, random.choice([0.0, 255.0], clean.shape), clean)
is_noise = (noisy == 0) | (noisy == 255)


def picture(x: np.ndarray) -> np.ndarray:
    filled = noisy.copy()
    filled[is_noise] = x
    return filled


def penalty_and_gradient(x: np.ndarray) -> tuple[float, np.ndarray]:
    filled, penalty, gradient = picture(x), 0.0, np.zeros_like(noisy)
    for pixels, slopes in ((filled, gradient), (filled.T, gradient.T)):
        jumps = np.diff(pixels, axis=0)
        sizes = np.sqrt(SMOOTHING + jumps**2)
        penalty += sizes.sum()
        slopes[1:] += jumps / sizes
        slopes[:-1] -= jumps / sizes
    return penalty, gradient[is_noise]


def psnr(image: np.ndarray) -> float:
    return 10 * np.log10(255**2 / np.mean((image - clean) ** 2))


quality = optbench.Metric("PSNR", lambda x: psnr(picture(x)), higher_is_better=True, format=".2f")
denoising = optbench.Function(
    "Denoising", penalty_and_gradient, x0=128, n=int(is_noise.sum()), metrics=[quality]
)
study = {
    "protocol": "fair",
    "methods": METHODS,
    "functions": denoising,
    "stop": {"gtol": 1e-4},
    "keep_x": True,
}
runs = optbench.run(study, "results/denoising")

restored = {method: picture(optbench.load_x("results/denoising", method, "Denoising")) for method in METHODS}
print(runs[["method", "solved", "iterations", "cost", "cpu_seconds", "PSNR"]].to_string(index=False))

figure = Figure(figsize=(9, 6.4), layout="constrained")
for axes, (title, image) in zip(
    figure.subplots(2, 3).flat, ({"Original": clean, "Noisy": noisy} | restored).items(), strict=True
):
    axes.imshow(image, cmap="gray", vmin=0, vmax=255)
    axes.set_title(title if image is clean else f"{title}: {psnr(image):.2f} dB")
    axes.set_axis_off()
figure.savefig("denoising.png", dpi=150)
