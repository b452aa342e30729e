"""Time and memory at ten times the usual teeth, points and program lines."""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import pitchline

TARGET = 10  # no faster than the job
NOISE = 1.2


def oval(size):
    return pitchline.pulley(belt="HTD-5M", teeth=40 * size, width=3, bore=8, curve=pitchline.Ellipse(aspect=0.85))


def cad(size, folder):
    return lambda: [oval(size).save(folder / name) for name in ("p.step", "p.dxf")]


def milling(size, folder):
    return lambda: pitchline.Mill(tools=[6, 2], stock="near-net").program(oval(size))


def wire(size, folder):
    return lambda: pitchline.Wire(wire=0.25, offsets=[0.2, 0.14]).program(oval(size))


def digitised(size, folder):
    turn = np.linspace(0, 2 * np.pi, 200 * size, endpoint=False)
    points = np.column_stack([34 * np.cos(turn), 29.5 * np.sin(turn)]) + np.random.default_rng(0).normal(
        0, 0.003, (len(turn), 2)
    )
    return lambda: pitchline.pulley(belt="HTD-5M", teeth=40, width=3, curve=pitchline.Points(points, smooth=0.02))


def measured(size, folder):
    pitchline.simulate_measurement(part := oval(1), folder / "m.csv", count=20_000 * size, noise=0.001, turn=9)
    return lambda: pitchline.inspect(part, folder / "m.csv", tolerance=0.05).summary


def posting(size, folder):
    turn = np.arange(10_000 * size) / 50
    moves = "".join(f"G1 X{(9 + t / 99) * np.cos(t):.4f} Y{(9 + t / 99) * np.sin(t):.4f}\n" for t in turn)
    (folder / "in.nc").write_text(f"G21 G0 X9 Y0 Z1\nF300\n{moves}M30\n")
    return lambda: pitchline.post(folder / "in.nc", folder / "out.nc", machine="haas")


CASES = {
    "40 teeth to STEP and DXF": cad,
    "40 teeth, milled": milling,
    "40 teeth, by wire": wire,
    "200 digitised points": digitised,
    "20,000 measured points, from their file": measured,
    "10,000 program lines, posted": posting,
}


def forget():
    """The same work again must not be helped by what was remembered."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith(("machines.", "cam.verification")) else ():
            getattr(value, "cache_clear", lambda: None)()


def cost(work):
    times = []
    for _ in range(2):
        forget()
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    forget()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([min(times), peak])


def main() -> int:
    worst = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, case in CASES.items():
            usual, large = (cost(case(size, Path(folder))) for size in (1, 10))
            slower, larger = large / usual
            worst = max(worst, slower, larger)
            print(
                f"{name:42}{usual[0]:5.2f} s; ten times as many: {slower:.1f} times the time, {larger:.1f} the memory."
            )
    met = worst <= TARGET * NOISE
    print(f"Target: {TARGET} times, within the noise of timing: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
