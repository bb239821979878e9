"""Says how far an answer is proved, what its gap is worth in money, and how to go on."""

from xlbatch.analysis.wording import gap_percent, money, rounded_outward
from xlbatch.plant.problem import EXACT_GAP, Problem
from xlbatch.plant.solution import Answer, Status


def proof_sentences(problem: Problem, answer: Answer) -> str:
    """Returns the verdict on an answer, in one to three sentences."""
    if answer.status is Status.INFEASIBLE:
        return "It is proved that no plan meets all the limits."
    if answer.profit is None:
        ending = "The solve was stopped" if answer.interrupted else "The time ran out"
        return f"{ending} before any plan was found."
    if answer.bound is None or answer.gap is None:
        return (
            f"This is the best plan found. Nothing is proved about how good it is. {_go_on(answer)}"
        )
    if answer.gap <= EXACT_GAP:
        return "This is the best plan there is: it is proved optimal."
    room = money(rounded_outward(answer.bound - answer.profit), problem.settings.currency, 4)
    room += f" ({gap_percent(answer.gap)})"
    if answer.status is not Status.OPTIMAL:
        return (
            f"This is the best plan found{' before the solve was stopped' * answer.interrupted}. "
            f"It is not proved: one could earn up to {room} more. {_go_on(answer)}"
        )
    if answer.gap <= problem.least_gap:
        return f"This plan is proved optimal over the whole ranges: none can earn over {room} more."
    return (
        f"This plan is within the Gap that was asked for: none can earn over {room} more. "
        "To go on, solve again with a lower Gap."
    )


def _go_on(answer: Answer) -> str:
    if answer.stopped_early:
        how = "More time was unlikely to pay. To go on, set Stop early to No and solve again"
    elif answer.interrupted:
        how = "To go on, solve again"
    else:
        how = "To go on, solve again, with a longer Time limit"
    return how + (": the search then starts from this plan." if answer.solver == "search" else ".")
