"""The equipment options of each stage, and how fast a design makes each product."""
