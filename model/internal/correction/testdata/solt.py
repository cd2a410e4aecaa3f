"""Reads kit.toml's standards and a device through random error boxes, and corrects with scikit-rf.

The argument is SOLT or TwelveTerm. The first gets a flush through, as version 0.15 takes any through for one.
The last line printed is JSON: sweeps of [real, imaginary] pairs, in the order S11, S12, S21, S22.
"""
import json
import sys

import numpy as np

np.complex, np.float, np.int = complex, float, int  # for scikit-rf 0.15
import skrf

f = np.linspace(1e8, 9e9, 31)
w, zero = 2 * np.pi * f, np.zeros(len(f))
rng = np.random.default_rng(7)


def network(s11, s12, s21, s22):
    s = np.array([[s11, s12], [s21, s22]], complex).transpose(2, 0, 1)
    return skrf.Network(frequency=skrf.Frequency.from_f(f, unit="hz"), s=s, z0=50)


def random(*sizes):
    return network(*(a * rng.uniform(0.5, 1, len(f)) * np.exp(2j * np.pi * rng.random(len(f))) for a in sizes))


def line(delay, loss, ohm):
    """Returns the chain matrix A, B, C of an offset."""
    loss = loss * np.sqrt(f / 1e9)
    nepers = loss * delay / (2 * ohm)
    g, z = nepers + 1j * (w * delay + nepers), ohm + (1 - 1j) * loss / (2 * w)
    return np.cosh(g), z * np.sinh(g), np.sinh(g) / z


def reflect(offset, ohm):
    a, b, c = offset
    z = (a * ohm + b) / (c * ohm + a)
    return network((z - 50) / (z + 50), zero, zero, (z - 50) / (z + 50))


a, b, c = line(0 if sys.argv[1] == "SOLT" else 85e-12, 1.5e9, 49.5)
d = 2 * a + b / 50 + c * 50
ideals = [
    reflect(line(32e-12, 2.4e9, 50), 1j * w * np.polyval([-0.01e-42, 2.2e-33, -110e-24, 2.1e-12], f)),
    reflect(line(29e-12, 2.2e9, 50.5), 1 / (1j * w * np.polyval([-0.16e-45, 23.2e-36, -310e-27, 49.4e-15], f))),
    reflect(line(0, 0, 50), 50.3),
    network((b / 50 - c * 50) / d, 2 / d, 2 / d, (b / 50 - c * 50) / d),
]
boxes, leak = [random(0.2, 0.9, 0.9, 0.2) for _ in range(4)], random(0, 1e-3, 1e-3, 0)


def read(device):
    forward, reverse = (boxes[0] ** device ** boxes[1]).s, (boxes[2] ** device ** boxes[3]).s
    return network(forward[:, 0, 0], reverse[:, 0, 1], forward[:, 1, 0], reverse[:, 1, 1]) + leak


device = random(0.6, 0.1, 0.5, 0.6)
measured = [read(standard) for standard in ideals]
solt = getattr(skrf.calibration, sys.argv[1])(measured=measured, ideals=ideals, n_thrus=1, isolation=measured[2])
sweeps = dict(zip(["short", "open", "load", "through"], measured), raw=read(device), corrected=solt.apply_cal(read(device)))
print(json.dumps({name: np.stack([n.s.real, n.s.imag], -1).reshape(-1, 4, 2).tolist() for name, n in sweeps.items()}))
