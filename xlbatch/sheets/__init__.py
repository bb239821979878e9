"""A sheet described as data, and the rules that say whether it is ours or the planner's."""
