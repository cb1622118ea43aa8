"""Which machine this is, as times are comparable only on one kind of processor."""

import hashlib
import os
import platform
import re
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from pipeline.plan.work import Machine


@cache
def this_machine() -> Machine:
    """Its key is more than the host's name, which machines of different sites may share."""
    facts = socket.gethostname(), _processor(), os.cpu_count() or 1
    return Machine(f"{facts[0]}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:6]}", *facts)


def _processor() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        facts = Path("/proc/cpuinfo").read_text(errors="replace")
        if name := re.search(r"^model name\s*:(.+)", facts, re.MULTILINE):
            return " ".join(name[1].split())
        if part := re.search(r"^CPU part\s*:(.+)", facts, re.MULTILINE):  # Arm gives no name
            return f"{platform.machine()}, part {part[1].strip()}"
    return platform.machine()
