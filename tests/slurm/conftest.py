"""A real one-node Slurm on loopback, which lasts as long as the tests."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

# A job step does not see SLURM_CONF, so the file has to be at Slurm's default path.
CONF = Path("/etc/slurm/slurm.conf")
MARK = "# Written by the hiddenbias tests, which remove it again.\n"
SETTINGS = """\
ClusterName=hiddenbias
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MinJobAge=600
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill,UsePss
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(ready, what):
    for _ in range(120):
        if ready():
            return
        time.sleep(0.25)
    pytest.fail(f"{what} did not start")


def node_is_idle():
    state = subprocess.run(["sinfo", "-h", "-o", "%t"], capture_output=True, text=True)
    return state.stdout.strip() == "idle"


@pytest.fixture(scope="session")
def slurm():
    """The file in which Slurm records each finished job."""
    if not os.environ.get("HIDDENBIAS_TEST_SLURM"):
        pytest.skip("run `make test-slurm`")
    if os.geteuid() != 0 or not all(map(shutil.which, ["slurmctld", "slurmd", "sbatch", "munged"])):
        pytest.fail("This needs root, and Debian's slurmctld, slurmd, slurm-client and munge.")
    if os.environ.get("SLURM_CONF") or (CONF.exists() and not CONF.read_text().startswith(MARK)):
        pytest.fail("This machine has a Slurm configuration of its own, which is left alone.")

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o755)

        def start(*command):
            daemon = stack.enter_context(subprocess.Popen(command))
            stack.callback(daemon.terminate)

        key = folder / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(1024))
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed", "log")]
        start("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munge")

        ports = {"controller_port": free_port(), "node_port": free_port()}
        host = socket.gethostname().partition(".")[0]
        stack.callback(CONF.unlink)
        CONF.write_text(MARK + SETTINGS.format(host=host, folder=folder, **ports))
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(node_is_idle, "Slurm")
        yield folder / "jobs.txt"
