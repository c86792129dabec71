"""Every example in the manual and in --help runs as written."""
import importlib.util
import re
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT, TIMEOUT, run, shell

COMMANDS = ["", "cluster", "convert", "index", "sweep", "evaluate", "explain", "info", "generate",
            *(f"generate {model}" for model in "lfr planted rmat caveman tree ba".split())]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    shell(f"""cd {folder}
          shardscan generate lfr --vertices 2000 -o edges.txt --truth truth.tsv
          gzip -k edges.txt
          shardscan convert edges.txt -o graph.h5
          shardscan index graph.h5 -o index.h5
          shardscan cluster index.h5 -o clusters.tsv""")
    return folder


@pytest.fixture(autouse=True)
def example_files(prepared, in_empty_folder):
    shutil.copytree(prepared, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("words", COMMANDS)
def test_help_examples(words):
    example = re.search(r"Example:\n  (.*)", run(*words.split(), "--help").stdout)[1]
    assert f"shardscan {words}" in example
    shell(example)


# Blocks marked "console" need a cluster, root or a peer; tests/site covers the first two.
@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))],
                         ids=lambda page: page.name)
def test_pages(page):
    text = page.read_text()
    has_package = importlib.util.find_spec("shardscan") is not None
    for language, code, shown in re.findall(r"```(sh|python)\n(.*?)```(?:\n\n```text\n(.*?)```)?",
                                            text, re.DOTALL):
        if language == "sh":
            assert set(shown.splitlines()) <= set(shell(code).splitlines())
        elif has_package or "import shardscan" not in code:
            subprocess.run([sys.executable, "-c", code], check=True, timeout=TIMEOUT)
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_every_flag_is_documented():
    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    for words in COMMANDS:
        for flag in re.findall(r"--[a-z-]+", run(*words.split(), "--help").stdout):
            assert flag in manual, flag
