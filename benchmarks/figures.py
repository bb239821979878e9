"""How a benchmark's findings are printed."""

from collections.abc import Iterable, Sequence


def in_b(seconds: float, reference: float) -> str:
    """Returns the seconds, and the same as a ratio to B."""
    ratio = seconds / reference
    return f"{seconds:.3g} s = " + (f"B/{1 / ratio:.3g}" if ratio < 1 else f"{ratio:.2f} B")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints Markdown, each row as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
