"""The examples by name."""

from xlbatch.errors import InputError
from xlbatch.examples.dairy import WEEKLY_DAIRY
from xlbatch.examples.example import Example
from xlbatch.examples.oleoresins import OLEORESINS
from xlbatch.examples.paint import DEBOTTLENECKING, EXISTING_PLANT, SCENARIOS
from xlbatch.examples.template import TEMPLATE
from xlbatch.inputs.schema.spelling import listing, shown, squashed, suggestion

EXAMPLES = {
    "oleoresins": OLEORESINS,
    "existing-plant": EXISTING_PLANT,
    "debottlenecking": DEBOTTLENECKING,
    "scenarios": SCENARIOS,
    "weekly-dairy": WEEKLY_DAIRY,
}


def example(name: str | None) -> Example:
    """Returns the example with this name, or the template if the name is None."""
    for known, found in (EXAMPLES | {"template": TEMPLATE}).items():
        if squashed(known) == squashed("template" if name is None else name.removesuffix(".xlsx")):
            return found
    raise InputError(
        f"There is no example {shown(name or '')}.{suggestion(name or '', EXAMPLES)} "
        f"Choose {listing(list(EXAMPLES), 'or')}."
    )
