"""From a fresh clone with only Python: install shipmoor into .venv, then run one of the tasks below."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "demo": (".", ["-m", "shipmoor", "serve", "--demo"]),
    "test": (".[test]", ["-m", "pytest", "-n", "auto"]),
    "bench": (".[test,bench]", ["-m", "tests.bench"]),
    "bundle": (".", [str(ROOT / "windows/bundle.py")]),
}


def install(requirement: str) -> None:
    """Once for each state of pyproject.toml, so that later runs need no internet."""
    wanted = hashlib.sha256(requirement.encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    done = VENV / f"installed-{wanted[:12]}"
    if not done.exists():
        print(f"Installing into {VENV} ...", flush=True)
        if not any(PYTHON.parent.glob("pip*")):
            venv.create(VENV, clear=True, symlinks=os.name == "posix", with_pip=True)
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if subprocess.call([*pip, "--editable", requirement], cwd=ROOT):
            sys.exit("The installation failed. It needs the internet once; docs/on-board.md shows how to do without.")
        done.touch()


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - an older Python must get this message
        sys.exit("shipmoor needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(f"Usage: python start.py {' | '.join(TASKS)} [options]")
    requirement, arguments = TASKS[sys.argv[1]]
    install(requirement)
    command = [str(PYTHON), *arguments, *sys.argv[2:]]
    if sys.argv[1] != "bundle":  # its arguments are files, named from where the user stands
        os.chdir(ROOT)
    if os.name == "posix":  # so that stopping this process stops the server
        os.execv(PYTHON, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
