"""Builds the kernels in ext/. A wheel also compiles each module that has a .pxd beside it.

In a checkout those modules stay plain Python, so that an edit takes effect at once.
ADVISOR_COMPILED=1 compiles them there too. ADVISOR_CHECKED=1 turns bounds checks on, for tests.
"""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORES = os.cpu_count() or 1
CHECKED = os.environ.get("ADVISOR_CHECKED") == "1"
COMPILED = os.environ.get("ADVISOR_COMPILED") == "1"
PACKAGES = ("advisor", "firmware_sim")
KERNEL_FOLDERS = {
    "advisor.kernels": Path("ext"),
    "advisor.link.kernels": Path("ext", "link"),
    "firmware_sim.kernels": Path("ext", "firmware"),
}
# Cython finds a .pxd by its module's dotted name, so the sources are staged under that name.
STAGE = Path("build", "checked" if CHECKED else "fast")

LEVEL = "-O1" if CHECKED else "-O3"
# With no fused multiply-add, every processor gives the same results.
MATHS = ["-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
FLAGS = [] if sys.platform == "win32" else [LEVEL, "-g0", "-Wno-unused-function", *MATHS]
# Code that mostly calls Python gains little from a higher level, which takes longer to compile.
PYTHON_FLAGS = [] if sys.platform == "win32" else ["-O1", "-g0", *MATHS]
if sys.platform == "linux":
    PYTHON_FLAGS += ["-Wno-maybe-uninitialized", "-fno-plt"]
    # GCC vectorises the solver's loops of eight only if it has not unrolled them first.
    FLAGS.append("--param=max-completely-peel-times=4")
    # And the long train's only if it may check that so many rows do not overlap.
    FLAGS.append("--param=vect-max-version-for-alias-checks=100")


def extension(package: str, source: Path, flags: list[str]) -> Extension:
    name = f"{package}.{source.stem}"
    return Extension(name, [source.as_posix()], ["ext"], extra_compile_args=flags)


KERNELS = [
    extension(package, source, FLAGS)
    for package, folder in KERNEL_FOLDERS.items()
    for source in sorted(folder.glob("*.pyx"))
]
TYPED = [
    extension(".".join(types.parent.parts), types.with_suffix(".py"), PYTHON_FLAGS)
    for package in PACKAGES
    for types in sorted(Path(package).rglob("*.pxd"))
]
# Cython's own support code, which every module would otherwise compile for itself.
SUPPORT = Extension("advisor.base.cython_support", [], extra_compile_args=PYTHON_FLAGS)


def staged(source: Path, package: str) -> str:
    folder = STAGE
    for name in package.split("."):
        folder /= name
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "__init__.py").exists():
            (folder / "__init__.py").touch()
    return Path(shutil.copy2(source, folder)).as_posix()


def stage(modules: list[Extension]) -> None:
    for module in modules:
        source, package = Path(*module.sources), module.name.rpartition(".")[0]
        module.sources = [staged(source, package)]
        for header in source.parent.glob("*.pxd"):
            staged(header, package)


def translate(modules: list[Extension], **directives: bool) -> None:
    """Gives each module its C in place of its source."""
    translated = cythonize(  # type: ignore[no-untyped-call]
        modules,
        # Elsewhere a worker would start by running this file again.
        nthreads=CORES if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        include_path=[str(STAGE)],
        shared_utility_qualified_name=SUPPORT.name,
        compiler_directives={"language_level": 3, "binding": False, **directives},
    )
    for module, result in zip(modules, translated, strict=True):
        module.sources, module.depends = result.sources, result.depends


def remove_others(root: Path, modules: list[Extension]) -> None:
    """A module that an earlier build compiled would be imported in place of its source."""
    wanted = {root.joinpath(*module.name.split(".")) for module in modules}
    for package in PACKAGES:
        for built in (*(root / package).rglob("*.so"), *(root / package).rglob("*.pyd")):
            if built.with_name(built.name.partition(".")[0]) not in wanted:
                built.unlink()


class Build(build_ext):
    """Runs Cython only now, when it is known whether the build is for a checkout."""

    def run(self) -> None:
        typed = TYPED if COMPILED or not self.inplace else []
        self.extensions = [*KERNELS, *typed, SUPPORT]
        remove_others(Path("." if self.inplace else self.build_lib), self.extensions)
        stage([*KERNELS, *typed])
        translate(
            KERNELS, boundscheck=CHECKED, initializedcheck=CHECKED, wraparound=False, cdivision=True
        )
        # These keep Python's own checks and rules. Only the .pxd gives types: a `float` in an
        # annotation may be a subclass, such as a post that repeats.
        translate(typed, annotation_typing=False, cpow=True)
        SUPPORT.sources = [f"{STAGE.as_posix()}/cython_support.c"]
        translate([SUPPORT])
        super().run()


setup(
    ext_modules=[*KERNELS, *TYPED, SUPPORT],
    cmdclass={"build_ext": Build},
    options={"build_ext": {"parallel": str(CORES)}},
)
