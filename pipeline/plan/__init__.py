"""From an experiment to the work that it asks for. Nothing here runs a user's code."""
