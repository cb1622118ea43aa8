"""What algorithms print. It passes through here, so that a closed pipe is never their failure."""

import os
from contextlib import suppress

#: For each worker in each run. A print in a loop would otherwise fill the disk that has the log.
_MOST_BYTES = 10**6
_NOTICE = (
    b"\nAlgorithms have printed 1 MB on this worker, and the rest is not shown. "
    b"To keep a number, use mebp.record.\n"
)


class Relay:
    def __init__(self) -> None:
        self.source, self._to = os.pipe()
        os.set_blocking(self.source, False)
        self._room = _MOST_BYTES

    def connect(self) -> None:
        """In a child: send standard output and standard error here."""
        for descriptor in (1, 2):
            os.dup2(self._to, descriptor)

    def drain(self) -> None:
        with suppress(OSError):  # there is nothing to read, or nobody to read it
            data = os.read(self.source, 2**20)
            room, self._room = self._room, self._room - len(data)
            if self._room < 0:
                data = data[:room] + _NOTICE if room >= 0 else b""
            while data:
                data = data[os.write(2, data) :]
