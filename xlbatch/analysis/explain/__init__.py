"""What one answer means: bottlenecks, marginal values, payback and other designs."""
