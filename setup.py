"""Builds ext/ as `advisor.kernels`, and ext/firmware as `firmware_sim.kernels`.

ADVISOR_CHECKED=1 turns bounds checks on, for tests.
"""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORES = os.cpu_count() or 1
CHECKED = os.environ.get("ADVISOR_CHECKED") == "1"

# Cython finds a .pxd by its module's dotted name, so the sources are staged under that name.
STAGE = Path("build", "checked" if CHECKED else "fast")
SOURCES = {"advisor": Path("ext"), "firmware_sim": Path("ext", "firmware")}
for package, folder in SOURCES.items():
    staged = STAGE / package / "kernels"
    staged.mkdir(parents=True, exist_ok=True)
    for each in (staged, staged.parent):
        (each / "__init__.py").touch()
    for source in folder.glob("*.p[xy][dx]"):
        shutil.copy2(source, staged)

LEVEL = "-O1" if CHECKED else "-O3"
FLAGS = [] if sys.platform == "win32" else [LEVEL, "-g0", "-fno-math-errno", "-fno-trapping-math"]
if sys.platform == "linux":
    # GCC vectorises the solver's loops of eight only if it has not unrolled them first.
    FLAGS.append("--param=max-completely-peel-times=4")
    # And the long train's only if it may check that so many rows do not overlap.
    FLAGS.append("--param=vect-max-version-for-alias-checks=50")

setup(
    ext_modules=cythonize(  # type: ignore[no-untyped-call]
        [
            Extension(
                f"{package}.kernels.{source.stem}",
                [(STAGE / package / "kernels" / source.name).as_posix()],
                extra_compile_args=FLAGS,
            )
            for package, folder in SOURCES.items()
            for source in sorted(folder.glob("*.pyx"))
        ],
        # Elsewhere a worker would start by running this file again.
        nthreads=CORES if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        include_path=[str(STAGE)],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": str(CORES)}},
)
