"""From a table to a network, whatever format it came in."""
