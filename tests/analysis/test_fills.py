"""A fill counts only the vessels that a batch needs."""

import pytest

from tests.support.explained import explained, kettle, settings


@pytest.mark.parametrize(("batch", "fill"), [(100, 0.2), (500, 1.0), (600, 0.6), (1500, 1.0)])
def test_three_vessels_of_1000_litres_in_phase(batch, fill):
    stage = {"Stage": "Kettle", "Type": "Batch", "Installed size": 1000, "Installed in phase": 3}
    _, explanation = explained(
        kettle(
            Settings=settings(Mode="Plan"),
            Stages=[stage],
            Products=[{"Product": "Jam", "Max batch": batch}],
        )
    )
    (row,) = explanation.analysis.capacity.fills
    assert (row.fill, row.is_low) == (pytest.approx(fill), fill < 0.3)
