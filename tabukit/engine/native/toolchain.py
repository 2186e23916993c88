"""What machine code is made with, and which processor it is made for."""

import contextlib
import hashlib
import importlib.util
import itertools
import os
import platform
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

_HERE = Path(__file__).parent
# The files of this package that decide what machine code comes out.
_GENERATORS = ("kinds.py", "layout.py", "variants.py", "llvm.py", "backend/*.py", "backend/*.ll")
_MESSAGES = "diagnosis.py"  # left out of those, since it only words errors
# numba's environment variables, without their prefix NUMBA_.
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE")
_TARGET_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")

_V2 = ("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3")
_V3 = (*_V2, "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
# The processor levels that a wheel carries, best first, and the features that each needs.
_X86_LEVELS: dict[str, tuple[str, ...]] = {"x86-64-v3": _V3, "x86-64-v2": _V2}
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64") and sys.maxsize > 2**32
LEVELS = _X86_LEVELS if _IS_X86 else {"generic": ()}
# Where Linux calls a feature something else than LLVM does.
_LINUX_NAMES = {
    "lahf_lm": "sahf",
    "pni": "sse3",
    "sse4_1": "sse4.1",
    "sse4_2": "sse4.2",
    "bmi1": "bmi",
    "abm": "lzcnt",
}


class Target(NamedTuple):
    """A processor that code is made for."""

    name: str
    features: frozenset[str] = frozenset()

    @property
    def tag(self) -> str:
        """A short name for files, which differs between targets and between systems."""
        return _tag(self)


@cache
def _tag(target: Target) -> str:
    system = (sys.platform, platform.machine(), sys.maxsize)
    text = repr((system, target.name, sorted(target.features)))
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@cache
def digest() -> str:
    """A digest of the tools and settings that decide the machine code, except the processor."""
    sources = [path for pattern in _GENERATORS for path in sorted(_HERE.glob(pattern))]
    sources = [path for path in sources if path.name != _MESSAGES]
    sources += [_version_file("numba"), _version_file("llvmlite")]
    settings = [os.environ.get(f"NUMBA_{name}") for name in _SETTINGS]
    total = hashlib.sha256(repr((sys.implementation.cache_tag, settings)).encode())
    for path in sources:
        total.update(path.read_bytes())
    return total.hexdigest()


def _version_file(package: str) -> Path:
    """A package's _version.py, found without an import, which for numba outlasts a short run."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {package!r}", name=package)
    return Path(spec.origin).with_name("_version.py")


@cache
def host() -> Target:
    """What this process compiles for: its processor, unless numba's variables name another."""
    if not any(f"NUMBA_{name}" in os.environ for name in _TARGET_SETTINGS):
        with contextlib.suppress(OSError, KeyError):
            return _host_from_cpuinfo()
    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "")
    if not name:
        from tabukit.engine.native import llvm

        name, features = llvm.processor()
    return Target(name, frozenset(one.lstrip("+") for one in features.split(",") if one))


def _host_from_cpuinfo() -> Target:
    """The processor according to /proc/cpuinfo, which saves loading LLVM. It raises elsewhere."""
    facts = {}
    with open("/proc/cpuinfo", encoding="ascii", errors="replace") as file:
        for line in itertools.takewhile(str.strip, file):
            key, _, value = line.partition(":")
            facts[key.strip()] = value.strip()
    name = " ".join(facts[key] for key in ("vendor_id", "cpu family", "model"))
    return Target(name, frozenset(_LINUX_NAMES.get(one, one) for one in facts["flags"].split()))


@cache
def runnable_levels() -> list[Target]:
    """The levels of a wheel that this processor can run, best first."""
    return [
        Target(name)
        for name, needed in LEVELS.items()
        if Target(name) == host() or host().features.issuperset(needed)
    ]
