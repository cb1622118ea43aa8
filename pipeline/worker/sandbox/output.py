"""What algorithms print. It passes through here, so that a closed pipe is never their failure."""

import os
from contextlib import suppress


class Relay:
    def __init__(self) -> None:
        self.source, self._to = os.pipe()
        os.set_blocking(self.source, False)

    def connect(self) -> None:
        """In a child: send standard output and standard error here."""
        for descriptor in (1, 2):
            os.dup2(self._to, descriptor)

    def drain(self) -> None:
        with suppress(OSError):  # there is nothing to read, or nobody to read it
            data = memoryview(os.read(self.source, 2**20))
            while data:
                data = data[os.write(2, data) :]
