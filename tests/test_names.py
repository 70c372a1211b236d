"""A constant's name has one value throughout the product, so a search for it finds one thing."""

import ast
import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]+")
CYTHON_CONSTANTS = re.compile(r"^(?:cdef (?:double|int) |    )([A-Z][A-Z0-9_]+ = .*)", re.MULTILINE)


def statements(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        lines = "\n".join(CYTHON_CONSTANTS.findall(text))
        text = re.sub(
            r", (?=[A-Z][A-Z0-9_]+ = )", "\n", re.sub(r",? *(#.*)?$", "", lines, flags=re.M)
        )
    return ast.parse(text).body


def constants(path):
    for node in statements(path):
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            names = getattr(target, "elts", [target])
            is_paired = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)
            values = node.value.elts if is_paired else [node.value] * len(names)
            for name, value in zip(map(ast.unparse, names), map(ast.unparse, values), strict=False):
                # A kernel may take a constant from a module under the same name.
                if CONSTANT.fullmatch(name) and not value.endswith(f".{name}"):
                    yield name, re.sub(r"\.0\b", "", value)


def test_no_constant_has_two_values():
    found = defaultdict(dict)
    for folder in ("advisor", "ext", "firmware_sim"):
        for path in (ROOT / folder).rglob("*"):
            for name, value in constants(path) if path.suffix in (".py", ".pyx", ".pxd") else ():
                found[name][value] = str(path.relative_to(ROOT))
    clashes = {name: places for name, places in found.items() if len(places) > 1}
    assert clashes == {}
