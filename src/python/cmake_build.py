"""The setuptools commands that have CMake build the extension. CMAKE_ARGS adds options."""
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]


def compiler_jobs() -> str:
    """A compiler process takes up to a gigabyte."""
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") >> 30
    cores = len(os.sched_getaffinity(0))
    return os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(max(1, min(cores, gigabytes))))


class BuildWithCMake(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        with tempfile.TemporaryDirectory(dir=ROOT, prefix="build-") as folder:
            subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DSHARDSCAN_PYTHON_MODULE=ON",
                            f"-DPython_EXECUTABLE={sys.executable}",
                            *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
            subprocess.run(["cmake", "--build", folder, "--target", "shardscan_python",
                            "--parallel", compiler_jobs()], check=True)
            target = ROOT / "src/python" if getattr(self, "editable_mode", False) \
                else Path(self.build_lib)
            for module in Path(folder, "python/shardscan").glob("*.so"):
                self.copy_file(str(module), str(target / "shardscan" / module.name))


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    def finalize_options(self) -> None:
        self.distribution.has_ext_modules = lambda: True
        super().finalize_options()


class WholeSource(sdist):  # type: ignore[misc]
    def make_distribution(self) -> None:
        self.filelist.append("CMakeLists.txt")
        for folder in ("cmake", "include", "src", "docs", "jobs", "cluster-configs"):
            self.filelist.graft(folder)
        super().make_distribution()
