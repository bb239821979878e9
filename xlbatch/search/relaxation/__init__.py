"""The log relaxation: a bound on a box of designs that weighs speed against capital."""
