"""The compiler of native methods. A run that finds its code on disk never imports this package.

`translate` has numba turn one function into LLVM IR, without compiling what it calls. `assemble`
then copies in its small callees, optimizes it once, and makes an object file.
"""

from tabukit.engine.native.backend.assembler import assemble, provide
from tabukit.engine.native.backend.pipeline import translate

__all__ = ["assemble", "provide", "translate"]
