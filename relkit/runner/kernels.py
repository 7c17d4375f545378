"""The Jupyter kernels on which notebooks run.

A kernel here is always this interpreter, whatever kernels the user has registered, and it starts
without the user's IPython and Matplotlib settings. So a notebook gives the same output for everyone
who has the same libraries.
"""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from relkit.sources import BOOK_VARIABLE

#: Systems allow about a hundred bytes for a socket's path, of which its own name takes some.
LONGEST_SOCKET_FOLDER = 90
_LOG = "kernel.log"
# SymPy makes millions of objects that stay in use, so searching often for garbage wastes a tenth
# of the time.
_KERNEL = """
import atexit, gc, runpy
gc.set_threshold(100_000)
atexit.register(gc.freeze)
runpy.run_module("ipykernel_launcher", run_name="__main__")
"""


class Kernels:
    """The kernels of one batch, so that Ctrl-C or a failure can end them all at once."""

    def __init__(self) -> None:
        self.stopped = threading.Event()
        self._managers: list[AsyncKernelManager] = []

    def stop(self) -> None:
        """End every kernel that has started, and set `stopped`."""
        self.stopped.set()
        for manager in self._managers:
            process = getattr(manager.provisioner, "process", None)
            if process is not None:
                with suppress(OSError):
                    process.terminate()

    def manager_class(self, scratch: Path, home: Path, start: str) -> type[AsyncKernelManager]:
        """Return the class with which papermill starts a kernel whose files are in `scratch`.

        The kernel finds its papers from the folder `home`, and first runs the code `start`.
        """
        managers, spec = self._managers, _kernel_spec(scratch, home, start)

        class OwnKernel(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                super().__init__(connection_file=str(scratch / "kernel.json"), **options)
                # Socket files cannot collide as ports can.
                if os.name == "posix" and len(os.fsencode(scratch)) < LONGEST_SOCKET_FOLDER:
                    self.transport, self.ip = "ipc", str(scratch / "socket")
                managers.append(self)

            @property
            def kernel_spec(self) -> KernelSpec:
                return spec

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                with (scratch / _LOG).open("wb") as log:
                    await super().start_kernel(stdout=log, stderr=log, **options)

        return OwnKernel


def last_words(scratch: Path) -> str:
    """Return the last line that the kernel with its files in `scratch` wrote to its log."""
    with suppress(OSError):
        log = (scratch / _LOG).read_text(encoding="utf-8", errors="replace")
        return log.strip().rpartition("\n")[2]
    return ""


def _kernel_spec(scratch: Path, home: Path, start: str) -> KernelSpec:
    return KernelSpec(
        argv=[sys.executable, "-c", start + _KERNEL, "-f", "{connection_file}"],
        language="python",
        env={
            BOOK_VARIABLE: str(home.resolve()).replace("$", "$$"),  # Jupyter expands $NAME
            "IPYTHONDIR": str(scratch),  # no start-up scripts of the user's
            "MATPLOTLIBRC": os.devnull,
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "OMP_NUM_THREADS": "1",  # the notebooks share the cores between them
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONHASHSEED": "0",  # sets, and so SymPy's terms, keep one order
        },
    )
