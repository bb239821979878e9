"""The flags that choose between local worker processes and a cluster."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from xlbatch.cli.terminal import tell

if TYPE_CHECKING:
    from xlbatch.batch.executor import Executor


def add_arguments(parser: ArgumentParser) -> None:
    """Declares --jobs and --scheduler."""
    parser.add_argument(
        "--jobs", metavar="N", type=_count, help="solves at a time (default: one for each core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="solve on this Dask cluster, as in tcp://host:8786"
    )


def executor(args: Namespace) -> "Executor":
    """Returns the executor that the flags ask for. For a cluster, this connects to it."""
    if args.scheduler is not None:
        from xlbatch.batch.cluster import ClusterExecutor

        return ClusterExecutor(args.scheduler, args.jobs, tell)
    from xlbatch.batch.executor import LocalExecutor, core_count

    return LocalExecutor(args.jobs or core_count())


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
