"""The processes in which algorithms run, so that they may hang or crash."""
