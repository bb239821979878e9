"""The search's times, alone and beside SCIP and CP-SAT on the full MILP."""

import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from benchmarks.figures import in_b
from benchmarks.plants import CASES, hard_cases
from benchmarks.solves import Solve, timed_solve
from xlbatch.control import usable_cores
from xlbatch.plant.solution import Status

_REPEATS = 5  # of each run that takes about a second or less; the median counts
Rows = Iterator[Sequence[str]]


def proofs(b: float) -> Rows:
    """Yields each case, and what the search has after at most B."""
    for case in (
        "oleoresins",
        "oleoresins, 10 times the periods",
        "small",
        "medium",
        "gdplib",
        "large",
        "oleoresins, whole batches and changeovers",
        "small, whole batches and changeovers",
        "medium, a wet season",
        "medium, scarce materials",
        "large, a wet season",
        "equipment/batchdes-ranges",
        "equipment/batch-ranges",
        "equipment/batchs101006m-ranges",
        "equipment/batchs101006m-ranges, 20 products and 12 stages",
        "oleoresins, any size",
    ):
        solves = [timed_solve(case, "search", b)]
        solves += [
            timed_solve(case, "search", b) for _ in range(1, _REPEATS) if solves[0].seconds < 1
        ]
        middle = sorted(solves, key=lambda solve: solve.seconds)[len(solves) // 2]
        yield case.removeprefix("equipment/"), _outcome(middle, b)


def commands(b: float) -> Rows:
    """Yields the whole commands' times on the paper's plant."""
    for command, repeats in (("solve", _REPEATS), ("sensitivity", 1)):
        yield f"`xlbatch {command}`", in_b(_whole_command(command, repeats), b)


def hard_plants(b: float) -> Rows:
    """Yields what the search has after at most B, its first plan and memory, and what SCIP has."""
    cases = hard_cases()
    searches = [timed_solve(case, "search", b) for case in cases]
    for case, search, scip in zip(cases, searches, _on_a_core_each(cases, "scip", b), strict=True):
        first, memory = f"{search.reached(-math.inf):.1f} s", f"{search.megabytes:.0f} MB"
        yield case, _outcome(search, b), first, memory, _outcome(scip, b)


def full_milp(b: float) -> Rows:
    """Yields what SCIP and CP-SAT have after at most B."""
    cases = ("batch", "oleoresins", "small", "medium")
    by_solver = (_on_a_core_each(cases, solver, b) for solver in ("scip", "cp-sat"))
    for case, *solves in zip(cases, *by_solver, strict=True):
        yield case, *(_outcome(solve, b) for solve in solves)


def _on_a_core_each(cases: Sequence[str], solver: str, b: float) -> list[Solve]:
    """These solvers use one thread, so several cases run at once."""
    with ThreadPoolExecutor(usable_cores()) as pool:
        return list(pool.map(lambda case: timed_solve(case, solver, b), cases))


def _outcome(solve: Solve, b: float) -> str:
    if solve.profit is None:
        return "no plan"
    if solve.status is Status.OPTIMAL:
        return f"{solve.profit:,.2f} proved in {in_b(solve.seconds, b)}"
    return f"{solve.profit:,.2f}, " + ("no bound" if solve.gap is None else f"gap {solve.gap:.2%}")


def _whole_command(command: str, repeats: int) -> float:
    """Returns the seconds for start-up, reading, solving, explaining and writing a new copy."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(repeats):
            book, started = shutil.copy(CASES / "oleoresins.xlsx", folder), time.perf_counter()
            subprocess.check_output([sys.executable, "-m", "xlbatch", command, book])
            times.append(time.perf_counter() - started)
    return median(times)
