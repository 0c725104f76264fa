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
CONSTRAINTS = ROOT / "constraints.txt"
REQUIREMENTS = {"demo": ".", "test": ".[test]", "lint": ".[lint]", "bench": ".[test,bench]", "bundle": "."}
PYTHON_ARGUMENTS = {
    "demo": ["-m", "shipmoor", "serve", "--demo"],
    "test": ["-m", "pytest", "-n", "auto", "--dist", "worksteal"],
    "bench": ["-m", "tests.bench"],
    "bundle": [str(ROOT / "windows/bundle.py")],
}
LINT_COMMANDS = (
    "ruff check .",
    "ruff format --check .",
    "mypy",
    "lint-imports --no-logo",
    "djlint templates --lint",
    "djlint templates --check",
)


def install(requirement: str) -> None:
    """Install once for each state of pyproject.toml and constraints.txt, so that later runs need no internet."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()).hexdigest()
    notes = VENV / "installed.txt"  # the state, and then each requirement that was installed in that state
    installed = notes.read_text("utf-8").split() if notes.exists() else []
    if state not in installed:
        installed = [state]
    if requirement not in installed:
        print(f"Installing into {VENV} ...", flush=True)
        if not any(PYTHON.parent.glob("pip*")):
            venv.create(VENV, clear=True, symlinks=os.name == "posix", with_pip=True)
        notes.unlink(missing_ok=True)  # a failed installation may leave a mixture of versions
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--constraint", CONSTRAINTS]
        if subprocess.call([*pip, "--editable", requirement], cwd=ROOT):
            sys.exit("The installation failed. It needs the internet once; docs/on-board.md shows how to do without.")
        notes.write_text("\n".join([*installed, requirement]), "utf-8")


def lint() -> int:
    """Run every check, even after one has failed, and return the exit status."""
    failed = []
    for command in LINT_COMMANDS:
        print(f"== {command}", flush=True)
        program, *arguments = command.split()
        if subprocess.call([PYTHON.parent / program, *arguments], cwd=ROOT):
            failed.append(command)
    if failed:
        print(f"Failed: {'; '.join(failed)}", file=sys.stderr)
        return 1
    return 0


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - an older Python must get this message
        sys.exit("shipmoor needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in REQUIREMENTS:
        sys.exit(f"Usage: python start.py {' | '.join(REQUIREMENTS)} [options]")
    task, *options = sys.argv[1:]
    if task == "lint" and options:
        sys.exit("The lint task takes no options.")
    install(REQUIREMENTS[task])
    if task == "lint":
        return lint()
    command = [str(PYTHON), *PYTHON_ARGUMENTS[task], *options]
    if task != "bundle":  # its arguments are paths, relative to the user's working directory
        os.chdir(ROOT)
    if os.name == "posix":  # so that stopping this process stops the server
        os.execv(PYTHON, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
