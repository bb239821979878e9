"""Raw material use of a countercurrent extraction: the paper's Appendix A."""


def extraction_usage(
    feed_concentration: float, extraction_factor: float, extent: float, stages: int
) -> float:
    """Returns the mass of raw material that gives one unit of mass of extract [A.10, A.13]."""
    enrichment = 1.0  # concentration in the feed over that in the spent solid
    for _ in range(stages):
        enrichment = (enrichment * (1 + extraction_factor - extent) + extent) / (
            1 + extraction_factor * (1 - extent)
        )
    return 1 / (feed_concentration * (1 - 1 / enrichment))
