"""A process that imports the libraries once, and forks a copy of itself for each local job.

Starting Python and importing cost a small study more than its arithmetic. The server never reads
data, so each job still begins knowing nothing, and a design is as blind as in a new process.
"""

import contextlib
import gc
import json
import os
import runpy
import select
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import NoReturn

_ADDRESS = "HIDDENBIAS_SERVER"
# As Snakemake sets them for a job, which is too late for a library that is already loaded.
_THREADS = ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")
# In the order in which jobs need them. A job that comes early imports the rest itself.
_PRELOADED = (
    *("snakemake.iocontainers", "snakemake.logging", "pandas", "pyarrow.parquet"),
    *("hiddenbias.jobs.logs", "hiddenbias.jobs.products", "hiddenbias.studies.stages.read_data"),
    *("hiddenbias.studies.stages.match", "hiddenbias.designs.optimal", "networkx"),
    *("hiddenbias.studies.stages.balance", "hiddenbias.studies.stages.analyse", "scipy.optimize"),
    *("statsmodels.discrete.discrete_model", "hiddenbias.studies.stages.describe"),
    *("hiddenbias.studies.drawing", "hiddenbias.report.study", "hiddenbias.report.word"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
    "hiddenbias.report.front",
)
# Open for as long as this process lives; the server ends when it closes.
_servers: list[subprocess.Popen[bytes]] = []


def start() -> None:
    """Start a server for this process and its children, unless they have one.

    Only on Linux: elsewhere the system's libraries may not survive a fork.
    """
    if sys.platform != "linux" or Path(os.environ.get(_ADDRESS, "")).is_socket():
        return
    # Only its owner can enter this folder, and so reach the socket.
    folder = Path(tempfile.mkdtemp(prefix="hiddenbias-"))
    address = str(folder / "jobs")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:
            # The path is too long for a socket, say. Each job then starts Python itself.
            folder.rmdir()
            return
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | {f"{library}_NUM_THREADS": "1" for library in _THREADS},
        )
        _servers.append(server)
        os.environ[_ADDRESS] = address


def command_prefix() -> str:
    """What to put before a job's command so that the server runs it; empty if there is none."""
    if _ADDRESS not in os.environ:
        return ""
    client = str(Path(__file__).with_name("client.py"))
    return "exec " + shlex.join([sys.executable, "-IS", client, os.environ[_ADDRESS]])


def _serve(listener: socket.socket, modules: Iterable[str]) -> None:
    waiting = list(modules)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, _reap)
    gc.disable()
    while True:
        ready = select.select([listener, sys.stdin], [], [], 0 if waiting else None)[0]
        if sys.stdin in ready:
            return
        if not ready:
            # The job that needs a broken module will report it.
            with contextlib.suppress(Exception):
                import_module(waiting.pop(0))
            continue
        with listener.accept()[0] as client:
            gc.freeze()
            if not os.fork():
                listener.close()
                _work(client)


def _reap(*_: object) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _work(client: socket.socket) -> NoReturn:
    status = 1
    try:
        for number in (signal.SIGINT, signal.SIGCHLD):
            signal.signal(number, signal.SIG_DFL)
        gc.enable()
        for descriptor, stream in enumerate(socket.recv_fds(client, 1, 2)[1], 1):
            os.dup2(stream, descriptor)
        request = json.loads(client.makefile("rb").readline())
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        threading.Thread(target=_die_with, args=[client], daemon=True).start()
        runpy.run_path(request["script"], run_name="__main__")
        status = 0
    except SystemExit as ending:
        status = int(bool(ending.code))
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            client.send(bytes([status]))
        os._exit(status)


def _die_with(client: socket.socket) -> None:
    """Snakemake stops a job by killing its client, and a killed run takes the server's pipe."""
    select.select([client, sys.stdin], [], [])
    os._exit(1)


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as inherited:
        try:
            _serve(inherited, _PRELOADED)
        finally:
            shutil.rmtree(Path(inherited.getsockname()).parent, ignore_errors=True)
    os._exit(0)
