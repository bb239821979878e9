"""Says which vessels run nearly empty, and where Min fill stops a product from being made."""

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.fills import LOW_FILL, Fill
from xlbatch.analysis.wording import counted, full_figure, listed, percent_below


def stopped_sentences(analysis: Analysis) -> list[str]:
    """Returns a sentence for each product and each vessel whose Min fill stops it."""
    periods = len(analysis.problem.periods.names)
    return [_stopped(row, periods) for row in analysis.capacity.fills if row.stopped_in]


def _stopped(row: Fill, periods: int) -> str:
    when = f" in {listed(row.stopped_in, 3)}" * (len(row.stopped_in) < periods)
    return (
        f"{row.stage} stops {row.product} from being made{when}: its largest batch fills "
        f"{percent_below(row.stopped_fill or 0)}, and Min fill is "
        f"{full_figure(100 * row.min_fill)}%."
    )


def fills_in_brief(analysis: Analysis) -> str:
    """Names the first products that Min fill stops, and the lowest fill if it is under LOW_FILL."""
    stopped = stopped_sentences(analysis)
    sentences = stopped[:2]
    if more := len(stopped[2:]):
        sentences.append(f"Capacity lists {counted(more, 'more such case')}.")
    if low := [row for row in analysis.capacity.fills if row.is_low]:
        worst = min(low, key=lambda row: row.fill)
        text = f"A batch of {worst.product} fills only {percent_below(worst.fill)} of {worst.stage}"
        others = f"; Capacity marks {len(low)} fills under {LOW_FILL:.0%}" * (len(low) > 1)
        sentences.append(f"{text}{others}.")
    return " ".join(sentences)
