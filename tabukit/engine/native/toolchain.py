"""What machine code is made with, and which processor it is made for."""

import hashlib
import importlib.util
import os
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

_HERE = Path(__file__).parent
# The files of this package that decide what machine code comes out.
_GENERATORS = ("kinds.py", "layout.py", "variants.py", "backend/*.py", "backend/*.ll")
_MESSAGES = "diagnosis.py"  # among those, but only for code that does not compile
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE")

_V2 = ("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3")
_V3 = (*_V2, "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
# By architecture: the processor levels that a wheel carries, best first, and what each needs.
_LEVELS: dict[str, dict[str, tuple[str, ...]]] = {"x86_64": {"x86-64-v3": _V3, "x86-64-v2": _V2}}
_BASELINE: dict[str, tuple[str, ...]] = {"generic": ()}


class Target(NamedTuple):
    """A processor, in LLVM's terms."""

    triple: str
    cpu: str
    features: str

    @property
    def tag(self) -> str:
        """A short name for files, which differs between targets."""
        system = self.triple.rstrip("0123456789.")  # macOS appends the kernel's version
        return hashlib.sha256(f"{system} {self.cpu} {self.features}".encode()).hexdigest()[:8]


@cache
def digest() -> str:
    """Differs wherever the same function might be compiled differently, the processor aside."""
    sources = [path for pattern in _GENERATORS for path in sorted(_HERE.glob(pattern))]
    sources = [path for path in sources if path.name != _MESSAGES]
    sources += [_version_file("numba"), _version_file("llvmlite")]
    settings = [os.environ.get(f"NUMBA_{name}") for name in _SETTINGS]
    total = hashlib.sha256(repr((sys.implementation.cache_tag, settings)).encode())
    for path in sources:
        total.update(path.read_bytes())
    return total.hexdigest()


def _version_file(package: str) -> Path:
    """Found without importing the package, which for numba takes longer than a short run."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {package!r}", name=package)
    return Path(spec.origin).with_name("_version.py")


@cache
def host() -> Target:
    """What this process compiles for: its processor, unless numba's variables name another."""
    from llvmlite import binding

    named = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if named else _host_features())
    return Target(binding.get_process_triple(), named or binding.get_host_cpu_name(), features)


def levels() -> list[Target]:
    """The targets that a wheel for this platform carries code for, best first."""
    return [Target(host().triple, name, "") for name in _platform_levels()]


@cache
def runnable_levels() -> list[Target]:
    """Those of them that this processor can run."""
    present = set(host().features.split(","))
    return [
        level
        for level in levels()
        if level == host() or {f"+{one}" for one in _platform_levels()[level.cpu]} <= present
    ]


def _platform_levels() -> dict[str, tuple[str, ...]]:
    return _LEVELS.get(host().triple.partition("-")[0], _BASELINE)


def _host_features() -> str:
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on some platforms
        return ""
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        features.update({name: False for name in features if name.startswith("avx")})
    return features.flatten()
