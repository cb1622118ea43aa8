"""A process that loads the kernels once, and forks a sandbox for each local worker that asks.

It loads while Dask starts, and the workers of a large machine share its memory.
"""

import os
import shutil
import socket
import sys
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path

from pipeline.worker.sandbox import supervisor
from pipeline.worker.steps.processes import adopt_orphans, end_descendants


def main(listener: socket.socket) -> None:
    """Serve until standard input closes, which it does however the client ends."""
    supervisor.get_ready()
    adopt_orphans()
    lifeline, sandboxes = sys.stdin.fileno(), set()
    while lifeline not in (ready := wait([listener, lifeline], timeout=1)):
        if ready:
            owner, _ = listener.accept()
            if not (pid := os.fork()):
                os.setsid()
                listener.close()
                os.dup2(os.open(os.devnull, os.O_RDONLY), lifeline)
                supervisor.serve(Connection(owner.detach()))
            owner.close()
            sandboxes.add(pid)
        with suppress(OSError):
            while ended := os.waitpid(-1, os.WNOHANG)[0]:
                sandboxes.discard(ended)
                end_descendants(spared=sandboxes)  # what a killed sandbox has left running
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(socket.socket(fileno=int(sys.argv[1])))
