"""Plants plausible faults one at a time in a copy of the tree, and sees that a test fails for each.

python -m tests.mutants [NAME ...]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
# The name, the file, its sound text, the faulty text, and the tests that should notice.
MUTANTS = [
    ("gradient sign", "advisor/model/line.py", "length, sign=-1.0)", "length)", "model"),
    (
        "tail clearance",
        "advisor/predict/route.py",
        "after + self.train.length",
        "after",
        "predict",
    ),
    ("build-up", "advisor/predict/route.py", "brakes.build_up + reaction", "reaction", "predict"),
    ("CRC unchecked", "advisor/link/framer.py", " or checksum.upper() != expected", "", "link"),
    ("CRC of a plain frame", "ext/link/fields.pyx", "if memcmp(", "if 0 and memcmp(", "link"),
    (
        "direction",
        "advisor/model/line.py",
        "restriction.direction not in directions",
        "False",
        "model",
    ),
    ("mph", "advisor/files/tables/header.py", '("mph", MPH)', '("mph", KMH)', "files"),
    ("rotating mass", "advisor/model/train.py", "mass * vehicle.rotating_factor", "mass", "files"),
    ("curves", "advisor/model/line.py", "at(starts) + curves", "at(starts)", "model"),
    ("regeneration", "advisor/predict/route.py", "=train.regeneration", "=0.0", "predict"),
    (
        "position error",
        "advisor/onboard/supervision/supervisor.py",
        " + uncertainty * (not is_platform)",
        "",
        "onboard",
    ),
    ("midnight", "advisor/files/core/times.py", "day = max(0,", "day = 0 * max(0,", "files"),
    (
        "pipe friction",
        "firmware_sim/pneumatics.py",
        "friction: float = 0.062",
        "friction: float = 0.03",
        "firmware_sim",
    ),
    (
        "pipe delay",
        "advisor/model/air_brake.py",
        "2.5 + 0.003 * metres",
        "2.5 + 0 * metres",
        "firmware_sim",
    ),
    (
        "tail in a block",
        "advisor/traffic/movement.py",
        "exit_ + run.train.length +",
        "exit_ +",
        "traffic",
    ),
    ("shared loss", "advisor/study/restrictions/losses.py", "steps / sharers", "steps", "study"),
    (
        "signal unsupervised",
        "advisor/onboard/stages.py",
        "booked, self._itinerary.dangers)",
        "booked, ())",
        "run/test_signals.py",
    ),
    ("backward braking", "ext/braking.pyx", "course, acting, -1)", "course, acting, 0)", "predict"),
]


def build(tree):
    """As in a plain checkout: only the kernels are compiled, so other faults need no build."""
    command = [sys.executable, "setup.py", "build_ext", "--inplace"]
    plain = os.environ | {"ADVISOR_COMPILED": "0"}
    subprocess.run(command, cwd=tree, env=plain, capture_output=True, check=True)


def rewrite(tree, file, text):
    (tree / file).write_text(text, encoding="utf-8")
    if file.startswith("ext"):
        build(tree)


def survives(tree, file, correct, faulty, tests):
    text = (tree / file).read_text("utf-8")
    assert text.count(correct) == 1, (file, correct)
    rewrite(tree, file, text.replace(correct, faulty))
    # With -B, no bytecode of one mutant is left for the next.
    command = [sys.executable, "-B", "-m", "pytest", "-x", f"tests/{tests}"]
    run = subprocess.run(command, cwd=tree, capture_output=True, text=True)
    rewrite(tree, file, text)
    assert run.returncode in (0, 1), f"the tests did not run:\n{run.stdout}{run.stderr}"
    return run.returncode == 0


def main(names):
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, "tree")
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        build(tree)
        survivors = 0
        for name, *mutant in (each for each in MUTANTS if not names or each[0] in names):
            survivors += (is_alive := survives(tree, *mutant))
            print(f"{name}: {'SURVIVED' if is_alive else 'caught'}", flush=True)
    return survivors


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
