"""What the figures were measured on."""

import os
import platform
import re
import time
from pathlib import Path


def processors() -> int:
    return len(os.sched_getaffinity(0))


def describe() -> dict[str, str | int | float]:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    try:
        system = platform.freedesktop_os_release()["PRETTY_NAME"]
    except OSError:
        system = platform.system()
    return {
        "date": time.strftime("%Y-%m-%d"),
        "processor": f"{model[1]} ({platform.machine()})" if model else platform.machine(),
        "processors": processors(),
        "memory, GB": round(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30),
        "system": system,
        "load at the start": os.getloadavg()[0],
    }
