"""Adds machine code to a wheel, from the folder that TABUKIT_MACHINE_CODE names.

`make wheel` fills that folder and sets the variable. Any other build makes a wheel without
machine code. Both install anywhere, since code that does not fit is passed over.
"""

import os
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class MachineCode(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not (folder := os.environ.get("TABUKIT_MACHINE_CODE")):
            return
        files = sorted(Path(self.root, folder).glob("*.native"))
        if not files:
            raise FileNotFoundError(f"TABUKIT_MACHINE_CODE is {folder}, which has no machine code")
        for path in files:
            place = f"tabukit/engine/native/machine_code/{path.name}"
            build_data["force_include"][str(path)] = place
