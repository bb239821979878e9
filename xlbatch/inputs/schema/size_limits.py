"""How large a workbook may be. Each limit is checked before any array is made."""

MOST_NAMES = {"Periods": 2_000, "Products": 500, "Materials": 500, "Stages": 100}
MOST_SIZES = 200  # of one stage
MOST_UNITS = 50  # at one stage
MOST_IN_PHASE = 20  # vessels in one unit
MOST_STEPS = 100_000  # of one range of sizes
MOST_ROWS = 100_000  # of one table
MOST_SCENARIOS = 10_000
MOST_POINTS = 101  # of one sweep
MOST_SWEEP_POINTS = 2_000  # of all sweeps
MOST_FIGURES = 2_000_000  # products × periods × the larger of stages and materials
MOST_SCENARIO_FIGURES = 20_000_000  # the same, over all scenarios, or all points of sweeps
MOST_CHANGED_FIGURES = 500_000_000  # the same, over all rows of the Scenarios sheet
LONGEST_NAME = 200
MOST_FAULTS = 1_000  # listed for one sheet; the rest are counted

# Beyond these, a solver's tolerances would decide the answer.
LARGEST_AMOUNT = 1e12
LARGEST_MONEY = 1e15
SMALLEST_AMOUNT = 1e-9
ROUNDING = 1e-12  # a formula's rounding error: a smaller difference is no difference
