"""Errors that are not the input's fault."""

import errno


class ClusterError(RuntimeError):
    """The cluster cannot go on. The message is written for the user."""


class SandboxLost(RuntimeError):
    """The process that runs the algorithms ended, or was abandoned, before it answered."""


def is_machines_fault(error: OSError) -> bool:
    """Such as a full disk. Any other OSError comes of a path that the user gave."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EMFILE, None)
