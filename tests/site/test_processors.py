"""Other processors, under qemu-user."""
import json
import platform
import subprocess
from pathlib import Path

import pytest
from conftest import EXECUTABLE, TIMEOUT, run

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="written for x86-64")


@pytest.mark.parametrize("model, kernel", [("qemu64", "scalar"), ("Westmere", "sse4")])
def test_an_old_x86_gives_the_same_table(model, kernel):
    run("generate", "lfr", "--vertices", "2000", "-o", "edges.txt")
    words = ("cluster", "edges.txt", "-e", "auto", "-m", "3")
    table = subprocess.check_output(["qemu-x86_64", "-cpu", model, EXECUTABLE, *words, "--stats",
                                     "stats.json"], text=True, timeout=TIMEOUT)
    assert table == run(*words).stdout
    assert json.loads(Path("stats.json").read_text())["kernel"] in (kernel, "sse2")
