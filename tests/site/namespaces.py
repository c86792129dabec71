"""Runs shell scripts in namespaces of their own, which take every process with them at the end."""
import os
import subprocess

from conftest import EXECUTABLE, ROOT, TIMEOUT


def in_namespaces(script):
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("OMPI_MCA_btl", "OMPI_MCA_oob_tcp_if_include")}
    environment |= {"SHARDSCAN": EXECUTABLE, "ROOT": str(ROOT),
                    "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
    done = subprocess.run(
        ["unshare", "--net", "--mount", "--uts", "--pid", "--mount-proc", "--kill-child",
         "bash", "-euo", "pipefail", "-c",
         "mount -t tmpfs none /run; ip link set lo up\n" + script],
        env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=TIMEOUT)
    assert done.returncode == 0, done.stdout + done.stderr
    return done
