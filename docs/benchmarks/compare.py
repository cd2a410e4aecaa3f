"""Times antcal against peer.py and nec2c, as whole processes, on computed data.

usage: compare.py PROGRAM [--runs N] [--scale N]

It needs numpy, scipy, scikit-rf and nec2c. With --scale, the tables and the dipole's
frequencies are that many times larger, and only antcal is timed.
"""
import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
RANGES = HERE.parent / "examples" / "ranges"
C = 299792458.0


def write_scans(folder, scale):
    import numpy as np

    f = np.linspace(1e9, 18e9, 1601)
    noise = np.random.default_rng(1)
    job = 'method = "three-antenna"\n[extrapolation]\nmodel = "polynomial"\norder = 3\n'
    for tx, rx, product in ("a", "b", 100), ("a", "c", 80), ("b", "c", 60):
        job += f'[[data]]\ntx = "{tx}"\nrx = "{rx}"\nfile = "{tx}{rx}.csv"\n'
        with open(folder / f"{tx}{rx}.csv", "w") as table:
            table.write("distance_m,frequency_hz,s21_re,s21_im\n")
            for d in np.linspace(0.56, 4.5, 394 * scale + 1):
                s21 = np.sqrt(product) * C / (4 * np.pi * f * (d + 0.1)) * np.exp(-2j * np.pi * f * d / C)
                s21 *= 1 + 5e-4 * noise.standard_normal(len(f))
                table.writelines(f"{d:.4g},{hz:.0f},{s.real:.5g},{s.imag:.5g}\n" for hz, s in zip(f.tolist(), s21.tolist()))
    (folder / "scan.toml").write_text(job)


def write_sphere(folder, scale):
    import numpy as np

    f = np.linspace(1e9, 3e9, 200 * scale + 1)
    with open(folder / "sphere.csv", "w") as table:
        table.write("frequency_hz,theta_deg,phi_deg,polarization,s21_re,s21_im\n")
        for theta in range(0, 181, 5):
            for phi in range(0, 360, 5):
                t, p = np.radians([theta, phi])
                beam = 0.01 * np.exp((np.sin(t) * np.cos(p) - 1) * f / 1e9 - 2j * np.pi * f * 3 / C)
                for name, field in ("theta", beam * np.sin(t + 0.2)), ("phi", 0.1 * beam * np.cos(p)):
                    table.writelines(f"{hz:.0f},{theta},{phi},{name},{s.real:.5g},{s.imag:.5g}\n" for hz, s in zip(f.tolist(), field.tolist()))
    rows = [f"{hz:.0f},{name},-46\n" for name in ("theta", "phi") for hz in f]
    (folder / "range.csv").write_text("frequency_hz,polarization,s21_db\n" + "".join(rows))
    (folder / "reference.csv").write_text("frequency_hz,gain_dbi\n1e9,0\n3e9,0\n")
    (folder / "sphere.toml").write_text(
        'method = "pattern"\n[reference]\nantenna = "r"\nfile = "reference.csv"\n'
        '[[data]]\ntx = "r"\nfile = "range.csv"\n[[data]]\ntx = "a"\nfile = "sphere.csv"\n'
    )


def write_dipoles(folder, scale):
    points = 1000 * scale
    for name in "balun_tx.s2p", "balun_rx.s2p":
        shutil.copy(RANGES / "calculable-dipole" / name, folder)
    (folder / "site.toml").write_text((RANGES / "calculable-dipole" / "site.toml").read_text().replace("points = 100", f"points = {points}"))
    (folder / "site.nec").write_text(
        "CM two dipoles over metal\nCE\n"
        "GW 1 41 0 -0.176 1.704 0 0.176 1.704 0.0015\nGW 2 41 0.21 -0.176 1.707 0.21 0.176 1.707 0.0015\n"
        f"GE 1\nGN 1\nEX 0 1 21 0 1 0\nFR 0 {points} 0 0 10 {990 / (points - 1):.9f}\nXQ\nEN\n"
    )


def run_once(command):
    """Returns the wall time in seconds and the peak memory in MB."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def measure(commands, runs):
    """Returns each command's median time and peak memory. They take turns, so that a busy spell slows all alike."""
    rounds = [[run_once(command) for command in commands] for _ in range(runs + 1)][1:]  # the first warms the cache
    return [(statistics.median(s for s, _ in own), max(m for _, m in own)) for own in zip(*rounds)]


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--scale", type=int, default=1)
    parser.add_argument("--write", type=Path, help="only write the data, into this folder")
    args = parser.parse_args()
    if args.write:
        for write in write_scans, write_sphere, write_dipoles:
            write(args.write, args.scale)
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child starts with its parent's peak memory, so numpy is kept out of this process.
        subprocess.run([sys.executable, __file__, args.program, "--scale", str(args.scale), "--write", folder], check=True)
        peer = lambda work, where: [sys.executable, HERE / "peer.py", work, where]
        megabytes = lambda *names: sum((folder / n).stat().st_size for n in names) / 1e6
        works = [
            (f"polynomial, {megabytes('ab.csv', 'ac.csv', 'bc.csv'):.0f} MB", folder / "scan.toml", peer("polynomial", folder)),
            (f"sphere, {megabytes('sphere.csv'):.0f} MB", folder / "sphere.toml", peer("sphere", folder)),
            ("room/gate.toml", RANGES / "room/gate.toml", peer("gate", RANGES / "room")),
            ("room/echo-fit.toml", RANGES / "room/echo-fit.toml", peer("echo-fit", RANGES / "room")),
            (f"dipoles, {1000 * args.scale} points", folder / "site.toml", ["nec2c", "-i", folder / "site.nec", "-o", folder / "site.out"]),
        ]
        for title, job, other in works:
            ours = [args.program.resolve(), "analyze", job, "--format", "csv"]
            (seconds, memory), *others = measure([ours, other] if args.scale == 1 else [ours], args.runs)
            line = f"{title:24} antcal {seconds:6.3f} s {memory:5.0f} MB"
            for peer_seconds, peer_memory in others:
                line += f"   peer {peer_seconds:6.3f} s {peer_memory:5.0f} MB   {peer_seconds / seconds:5.1f} times"
            print(line, flush=True)


if __name__ == "__main__":
    main()
