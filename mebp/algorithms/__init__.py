"""The heuristics, under the names that the field uses."""
