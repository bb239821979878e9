"""The plan LP, and the upper bounds on profit that its prices give for all designs."""
