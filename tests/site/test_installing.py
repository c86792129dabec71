import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import QUERY, ROOT, TABLE


def call(*words, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "SHARDSCAN"}
    done = subprocess.run(list(map(str, words)), env=inherited | environment, capture_output=True,
                          stdin=subprocess.DEVNULL, text=True, timeout=1100)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_installation(prefix):
    launcher = prefix / "share/shardscan/jobs/mpirun.sh"
    assert call(launcher, "-n", "2", "cluster", "edges.txt", *QUERY) == TABLE
    call("cmake", "-S", ROOT / "tests/site/consumer", "-B", "use", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "use")
    assert sorted(call("mpirun", "-n", "3", "use/consumer").split()) \
        == ["10:0", "11:0", "12:0", "20:1", "21:1", "22:1"]


def test_from_the_debian_package(edges):
    call("cpack", "--config", Path(os.environ["SHARDSCAN_BUILD"], "CPackConfig.cmake"), "-B", "out")
    package, = Path("out").glob("shardscan_*.deb")
    assert "libhdf5-openmpi" in call("dpkg-deb", "--field", package, "Depends")
    if shutil.which("shardscan"):
        pytest.skip("a shardscan is installed here already")
    try:
        call("apt-get", "install", "--yes", "--no-install-recommends", package.resolve())
        assert call("shardscan", "cluster", edges, *QUERY) == TABLE
        check_installation(Path("/usr"))
    finally:
        call("dpkg", "--purge", "shardscan")
    assert not [*Path("/usr").glob("*/shardscan"), *Path("/usr/lib").glob("*/libshardscan*")]


def test_from_a_clone_with_its_demo(edges):
    call("git", "-c", "safe.directory=*", "clone", ROOT.as_uri(), "clone")
    cache = {"CCACHE_BASEDIR": str(Path("clone").resolve())}
    call("cmake", "-S", "clone", "-B", "clone/build", "-DSHARDSCAN_WERROR=ON",
         "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache", **cache)
    scores = re.search(r'"ari": ([0-9.]+)', call("clone/jobs/demo.sh", **cache))
    assert float(scores[1]) > 0.95
    call("cmake", "--install", "clone/build", "--prefix", Path("prefix").resolve())
    shutil.rmtree("clone")
    check_installation(Path("prefix").resolve())
    assert "checkpoint" in call("man", "-M", Path("prefix/share/man").resolve(), "shardscan")


def test_pip_builds_a_wheel_that_works_away_from_the_checkout():
    call("git", "-c", "safe.directory=*", "clone", ROOT.as_uri(), "clone")
    # With these the compiler's cache has the objects already.
    call(sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--no-deps", "--no-index",
         "./clone", CCACHE_BASEDIR=str(Path("clone").resolve()),
         CMAKE_ARGS="-DSHARDSCAN_WERROR=ON -DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
    shutil.rmtree("clone")
    wheel, = Path().glob("shardscan-*-cp3*-linux_*.whl")
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", "site",
         wheel)
    assert Path("site/shardscan/py.typed").exists() and Path("site/shardscan/_core.pyi").exists()
    code = "import shardscan as s; print(s.cluster([(1, 2), (3, 4)]).cluster, s.__file__)"
    assert call(sys.executable, "-c", code, PYTHONPATH="site") \
        == f"[0 0 1 1] {Path('site/shardscan/__init__.py').resolve()}\n"


def test_the_reference_has_both_apis_with_their_comments():
    build = Path(os.environ["SHARDSCAN_BUILD"])
    call("cmake", "--build", build, "--target", "reference")
    pages = "".join(page.read_text() for page in (build / "reference").glob("*.html"))
    for expected in ("cluster_files", "says why a vertex has its role", "to_pandas", "fit_predict"):
        assert expected in pages
