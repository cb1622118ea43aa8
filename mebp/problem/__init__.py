"""The problem: instances and where they come from, trees, and how both are checked."""
