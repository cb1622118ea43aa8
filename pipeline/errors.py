"""Errors that are not the input's fault."""


class ClusterError(RuntimeError):
    """The cluster cannot go on. The message is written for the user."""


class SandboxLost(RuntimeError):
    """The process that runs the algorithms ended, or was abandoned, before it answered."""
