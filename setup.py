"""Builds the kernels in ext/, and the modules of the run loop that have a .pxd beside them.

ADVISOR_CHECKED=1 turns bounds checks on, for tests. ADVISOR_UNCOMPILED=1 builds the kernels alone.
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
KERNELS = {
    "advisor.kernels": Path("ext"),
    "advisor.link.kernels": Path("ext", "link"),
    "firmware_sim.kernels": Path("ext", "firmware"),
}
TYPED = [pxd for top in ("advisor", "firmware_sim") for pxd in sorted(Path(top).rglob("*.pxd"))]
if os.environ.get("ADVISOR_UNCOMPILED") == "1":
    TYPED = []


def staged(source: Path, package: str) -> Path:
    folder = STAGE
    for name in package.split("."):
        folder /= name
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "__init__.py").exists():
            (folder / "__init__.py").touch()
    return Path(shutil.copy2(source, folder))


LEVEL = "-O1" if CHECKED else "-O3"
# With no fused multiply-add, every processor gives the same results.
MATHS = ["-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
FLAGS = [] if sys.platform == "win32" else [LEVEL, "-g0", "-Wno-unused-function", *MATHS]
# Code that mostly calls Python gains little from a higher level, which takes longer to compile.
PYTHON_FLAGS = [] if sys.platform == "win32" else ["-O1", "-g0", "-Wno-maybe-uninitialized", *MATHS]
if sys.platform == "linux":
    PYTHON_FLAGS.append("-fno-plt")
    # GCC vectorises the solver's loops of eight only if it has not unrolled them first.
    FLAGS.append("--param=max-completely-peel-times=4")
    # And the long train's only if it may check that so many rows do not overlap.
    FLAGS.append("--param=vect-max-version-for-alias-checks=100")


# Cython's own support code, which every module would otherwise compile for itself.
SHARED = "advisor.base.cython_support"


def cythonized(extensions: list[Extension], **directives: bool) -> list[Extension]:
    result: list[Extension] = cythonize(  # type: ignore[no-untyped-call]
        extensions,
        # Elsewhere a worker would start by running this file again.
        nthreads=CORES if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        include_path=[str(STAGE)],
        shared_utility_qualified_name=SHARED,
        compiler_directives={"language_level": 3, "binding": False, **directives},
    )
    return result


def compiled(
    sources: list[tuple[str, Path]], flags: list[str], **directives: bool
) -> list[Extension]:
    """Each source comes with its package. Headers are staged, and the rest are compiled."""
    files = [(package, staged(source, package)) for package, source in sources]
    extensions = [
        Extension(f"{package}.{file.stem}", [file.as_posix()], ["ext"], extra_compile_args=flags)
        for package, file in files
        if file.suffix != ".pxd"
    ]
    return cythonized(extensions, **directives)


kernels = compiled(
    [(package, file) for package, folder in KERNELS.items() for file in folder.glob("*.p[xy][dx]")],
    FLAGS,
    boundscheck=CHECKED,
    initializedcheck=CHECKED,
    wraparound=False,
    cdivision=True,
)
# These keep Python's own checks and rules. Only the .pxd gives types: a `float` in an annotation
# may be a subclass, such as a post that repeats.
run_loop = compiled(
    [(".".join(pxd.parent.parts), f) for pxd in TYPED for f in (pxd, pxd.with_suffix(".py"))],
    PYTHON_FLAGS,
    annotation_typing=False,
    cpow=True,
)
support = Extension(
    SHARED, [f"{STAGE.as_posix()}/cython_support.c"], extra_compile_args=PYTHON_FLAGS
)
setup(
    ext_modules=[*kernels, *run_loop, *cythonized([support])],
    options={"build_ext": {"parallel": str(CORES)}},
)
