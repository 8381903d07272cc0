"""Timing side by side, and printing the results."""

import gc
import time
import tracemalloc
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

MISSED: list[str] = []


def heading(text: str) -> None:
    print(f"\n## {text}", flush=True)


def line(label: str, *cells: float | str) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:.0f}" if cell >= 100 else f"{cell:.3g}" for cell in cells)
    print(f"{label:<44}" + "".join(f"{text:>14}" for text in texts), flush=True)


def target(label: str, value: float, most: float = float("inf"), least: float = 0.0) -> None:
    met = least <= value <= most
    bound = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{'ok    ' if met else 'MISSED'} {label}: {value:.5g} ({bound})", flush=True)
    if not met:
        MISSED.append(label)


def side_by_side(*jobs: Callable[[], Any], rounds: int = 9) -> list[float]:
    """The median seconds of each job. They take turns, so that a slow moment of the machine hits them all."""
    times: list[list[float]] = [[] for _ in jobs]
    # Collecting through all the peers' objects would put 80 ms between two turns, in which the machine's speed changes.
    gc.collect()
    gc.freeze()
    for _ in range(rounds + 1):
        for job, own in zip(jobs, times):
            gc.collect()
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    gc.unfreeze()
    return [median(own[1:]) for own in times]


def each(function: Callable[..., Any], *columns: Sequence[Any]) -> Callable[[], None]:
    """A job that calls `function` once for each row of the columns."""
    rows = list(zip(*columns))

    def job() -> None:
        for row in rows:
            function(*row)

    return job


def memory_ratio(job: Callable[[], Any]) -> float:
    """The most memory that a job takes, over the size of the array that it returns."""
    tracemalloc.start()
    result = job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / result.nbytes
