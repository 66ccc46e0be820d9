"""Run as `python -IS client.py SOCKET PYTHON SCRIPT`, it has the server run a job's script.

It stands for the job towards Snakemake, and imports nothing that would delay it. If there is no
server, it becomes `PYTHON SCRIPT`.
"""

import json
import os
import signal
import socket
import sys

_KILLED = 128 + signal.SIGKILL


def main(address: str, *command: str) -> int:
    """The exit status of the job."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(address)
        except OSError:
            os.execv(command[0], command)
        request = {"script": command[1], "folder": os.getcwd(), "environment": dict(os.environ)}  # noqa: PTH109
        socket.send_fds(server, [b"\n"], [sys.stdout.fileno(), sys.stderr.fileno()])
        server.sendall(json.dumps(request).encode() + b"\n")
        status = server.recv(1)
    return status[0] if status else _KILLED


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
