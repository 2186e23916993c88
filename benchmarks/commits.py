"""Another commit of tabukit as a peer, in an environment of its own under build/commits."""

import io
import subprocess
import sys
import tarfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def python_of(commit: str) -> Path:
    """An interpreter that imports that commit's tabukit, and this environment's other packages."""
    name = _git("rev-parse", "--short", commit).decode().strip()
    folder = ROOT / "build" / "commits" / name
    python = folder / "venv" / "bin" / "python"
    if not (folder / "ready").exists():
        with tarfile.open(fileobj=io.BytesIO(_git("archive", name))) as archive:
            archive.extractall(folder / "source", filter="data")
        venv.create(folder / "venv", with_pip=True, clear=True)
        install = [python, "-m", "pip", "install", "--quiet", "--no-deps", folder / "source"]
        subprocess.run(install, check=True)
        packages = next(folder.glob("venv/lib/python*/site-packages"))
        shared = [path for path in sys.path if path.endswith("site-packages")]
        (packages / "shared.pth").write_text("\n".join(shared))
        (folder / "ready").touch()
    return python


def _git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, capture_output=True).stdout
