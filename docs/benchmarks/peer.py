"""The peer: each analysis as a plain numpy and scikit-rf script would do it, with no diagnostics and no budget.

usage: peer.py polynomial|sphere|gate|echo-fit FOLDER
"""
import sys
from pathlib import Path

import numpy as np

C = 299792458.0


def split(ab, ac, bc):
    return (ab + ac - bc) / 2, (ab + bc - ac) / 2, (ac + bc - ab) / 2


def polynomial(folder):
    products = []
    for pair in "ab", "ac", "bc":
        table = np.loadtxt(folder / f"{pair}.csv", delimiter=",", skiprows=1)
        f = np.unique(table[:, 1])
        d = table[:: len(f), 0]
        power = (table[:, 2] ** 2 + table[:, 3] ** 2).reshape(len(d), len(f))
        a0 = np.polyfit(1 / d, power * d[:, None] ** 2, 3)[-1]
        products.append(10 * np.log10(a0 * (4 * np.pi * f / C) ** 2))
    return f, *split(*products)


def sphere(folder):
    columns = [("f", float), ("theta", float), ("phi", float), ("polarization", "U5"), ("re", float), ("im", float)]
    table = np.loadtxt(folder / "sphere.csv", delimiter=",", skiprows=1, dtype=columns)
    f, theta = np.unique(table["f"]), np.unique(table["theta"])
    loss = np.loadtxt(folder / "range.csv", delimiter=",", skiprows=1, usecols=2).reshape(2, len(f))
    power = (table["re"] ** 2 + table["im"] ** 2).reshape(len(theta), -1, 2, len(f))
    gain = (power / 10 ** (loss / 10)).sum(axis=2)
    series = np.polynomial.chebyshev.chebfit(np.cos(np.radians(theta)), gain.mean(axis=1), len(theta) - 1)
    efficiency = np.polynomial.chebyshev.chebval(1, np.polynomial.chebyshev.chebint(series, lbnd=-1)) / 2
    return f, 10 * np.log10(gain.max(axis=(0, 1))), 10 * np.log10(efficiency)


def room(folder, remove):
    import skrf

    distance = np.hypot(0.6, 0.15)
    products = []
    for pair in "long_short", "long_broadband", "short_broadband":
        network = skrf.Network(str(folder / f"{pair}.s2p"))
        f, s21 = remove(network.f, network.s[:, 1, 0] * np.exp(2j * np.pi * network.f * distance / C))
        band = (f >= 600e6) & (f <= 2e9)
        products.append(20 * np.log10(abs(s21[band]) * 4 * np.pi * distance * f[band] / C))
    return f[band], *split(*products)


def gate(f, s21):
    size = 8 * len(f)
    t = np.fft.fftfreq(size, f[1] - f[0])
    window = 1 / np.sqrt(1 + ((f - 1.9e9) / 1.7e9) ** 20)
    pulse = t[np.argmax(abs(np.fft.ifft(s21 * window, size)))]
    shape = 1 / np.sqrt(1 + ((t - pulse) / 1.3e-9) ** 20)
    gated = lambda spectrum: np.fft.fft(np.fft.ifft(spectrum * window, size) * shape)[: len(f)]
    return f, gated(s21) / gated(np.exp(-2j * np.pi * f * pulse))


def echo_fit(f, s21):
    from scipy.optimize import least_squares

    wide = (f >= 400e6) & (f <= 2.4e9)
    f, s21 = f[wide], s21[wide]
    x = (f - f.mean()) / (np.ptp(f) / 2)
    log = np.log(abs(s21)) + 1j * np.unwrap(np.angle(s21))
    smooth, slow = np.polynomial.chebyshev.chebvander(x, 12), np.polynomial.chebyshev.chebvander(x, 1)
    candidates = np.arange(1.5, 60, 0.05)
    waves = lambda delays: np.exp(-2j * np.pi * np.outer(f * 1e-9, delays))

    def fit(delays):
        design = np.hstack([smooth] + [slow * wave[:, None] for wave in waves(delays).T])
        weights = np.linalg.lstsq(design, log, rcond=None)[0]
        return log - design @ weights, smooth @ weights[: smooth.shape[1]]

    delays = []
    for _ in range(7):
        delays = [*delays, candidates[np.argmax(abs(waves(candidates).conj().T @ fit(delays)[0]))]]
        delays = least_squares(lambda d: fit(d)[0].view(float), delays).x
    return f, np.exp(fit(delays)[1])


if __name__ == "__main__":
    work = {"polynomial": polynomial, "sphere": sphere, "gate": lambda p: room(p, gate), "echo-fit": lambda p: room(p, echo_fit)}
    np.savetxt(sys.stdout, np.column_stack(work[sys.argv[1]](Path(sys.argv[2]))), fmt="%.4f", delimiter=",")
