"""Build one zip that runs on Windows by double-click: Python, shipmoor and its libraries. It builds on any system."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import distributions
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_SHIPMOOR = r'"%~dp0python\python.exe" -m shipmoor'
_BEGIN = r"""@echo off
title shipmoor
if not exist "%~dp0python\python.exe" (echo Unzip the whole folder first.& pause & exit /b 1)
if not defined SHIPMOOR_DATA set "SHIPMOOR_DATA=%ProgramData%\shipmoor"
"""
# Through "cmd /s", which keeps the inner quotes even where the path has a bracket, as in "shipmoor (1)".
_AS_ADMINISTRATOR = r"""set "SCRIPT=%~f0"
set "AGAIN=('/s /c {0}{0}{1}{0} now{0}' -f [char]34, $env:SCRIPT)"
if "%~1"=="" powershell -NoProfile -Command "Start-Process -Verb RunAs -FilePath $env:ComSpec -ArgumentList %AGAIN%"
if "%~1"=="" exit /b
"""
# A drive is dragged as E:\, and a backslash just before the closing quote would escape it. So the path ends in a dot.
_FLEET = rf"""if "%~1"=="" (echo In the office, drag the folder of status files onto this file.& pause & exit /b 1)
{_SHIPMOOR} fleet "%~1\."
if not errorlevel 2 start "" "%~1\report\index.html"
pause
"""
FILES = {
    "Start shipmoor.cmd": f"{_BEGIN}{_SHIPMOOR} serve --host 0.0.0.0 --open --rescue %*\nif errorlevel 1 pause\n",
    "Install to start at boot.cmd": f"{_BEGIN}{_AS_ADMINISTRATOR}{_SHIPMOOR} boot install\npause\n",
    "Stop and remove from boot.cmd": f"{_BEGIN}{_AS_ADMINISTRATOR}{_SHIPMOOR} boot remove\npause\n",
    "Read the fleet's files.cmd": _BEGIN + _FLEET,
    "shipmoor.cmd": f"{_BEGIN}{_SHIPMOOR} %*\n",
    "Read me.txt": r"""shipmoor needs 64-bit Windows 10 or Windows Server 2016, or later.
The browser must be at least Chrome or Edge 92, Firefox 90, Samsung Internet 16, or Safari 15.4 (iOS 15.4).
Internet Explorer does not work.

1. Before you unzip: right-click the zip, choose Properties, tick Unblock if it is there, and press OK.
2. Unzip this whole folder on the computer's own disk, such as in C:\.
3. Double-click "Start shipmoor". The browser opens at the set-up page.
   If SmartScreen says "Windows protected your PC", choose "More info", then "Run anyway".
4. Double-click "Install to start at boot", and allow it. Then close the black window of step 3.
5. After a minute, open Backups in shipmoor, and choose a folder on another disk, such as D:\shipmoor-backups.
   shipmoor now runs as the Windows account LOCAL SERVICE. That account cannot reach your Desktop,
   Documents or OneDrive, a mapped drive, or a network folder that needs a sign-in.

This has been tested under Wine, and never on Windows itself. Before the ship sails, restart the computer,
open shipmoor from a phone, and check that a backup is made.

The records are in C:\ProgramData\shipmoor, and not in this folder.
To upgrade, unzip the new folder, and double-click its "Install to start at boot".
The manual is in the folder "manual". Begin with on-board.md, which opens in Notepad.
""",
}


def pip(*arguments: str | Path) -> None:
    if subprocess.call([sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]):
        sys.exit("pip failed, so no bundle was made. It needs the internet.")


def unpack_python(embeddable: Path, target: Path) -> tuple[Path, str]:
    """Unpack the embeddable Python, and return its folder and its version, such as 3.11."""
    try:
        with zipfile.ZipFile(embeddable) as archive:
            archive.extractall(target)
        (paths,) = target.rglob("python3*._pth")
        program = paths.with_name("python.exe").read_bytes()
    except (OSError, ValueError, zipfile.BadZipFile):
        sys.exit(f"{embeddable} is not Windows' embeddable Python. docs/on-board.md says where to get it.")
    minor = int(re.sub(r"\D", "", paths.stem)[1:])
    if minor < 11 or b"PE\0\0\x64\x86" not in program:
        sys.exit("The bundle needs Python 3.11 or later, in its 64-bit (amd64) package.")
    # No "import site", which would add the packages that the user has installed for another Python.
    paths.write_text(f"{paths.stem}.zip\n.\nLib/site-packages\n")
    return paths.parent, f"3.{minor}"


def licences(packages: Path) -> str:
    lines = ["Python's licence is in python\\LICENSE.txt. The libraries' are in python\\Lib\\site-packages:", ""]
    for library in sorted(distributions(path=[str(packages)]), key=lambda library: library.name.lower()):
        about = library.metadata
        classified = [name.split(" :: ")[-1] for name in about.get_all("Classifier", ()) if name.startswith("License")]
        terms = about.get("License-Expression") or ", ".join(classified) or about.get("License", "")
        texts = [str(path) for path in library.files or () if re.search("(?i)licen[cs]e|copying|OFL", path.name)]
        lines += [
            f"{library.name} {library.version}: {terms.partition(chr(10))[0]}",
            *(f"    {path}" for path in texts),
        ]
    return "\n".join(lines) + "\n"


def _package_name(requirement: str) -> str:
    name = re.split(r"[^\w.-]", requirement.strip())[0]
    return re.sub(r"[-_.]+", "-", name).lower()


def _constraints_without(pins: list[str]) -> str:
    """Return constraints.txt without the libraries named in `pins`, because pip refuses two versions of one."""
    overridden = {_package_name(pin) for pin in pins}
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines(keepends=True)
    return "".join(line for line in lines if _package_name(line) not in overridden)


def build(embeddable: Path, output: Path, pins: list[str]) -> Path:
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        unpacked, python = unpack_python(embeddable, scratch / "python")
        pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        (wheel,) = scratch.glob("*.whl")
        folder = scratch / "-".join(wheel.name.split("-")[:2])
        folder.mkdir()
        packages = unpacked.rename(folder / "python") / "Lib/site-packages"
        windows = ("--only-binary", ":all:", "--platform", "win_amd64", "--python-version", python, "--no-compile")
        constraints = scratch / "constraints.txt"
        constraints.write_text(_constraints_without(pins), "utf-8")
        # pip reads a requirement's "on Windows only" for this computer, so colorama is asked for by name.
        wanted = (wheel, "colorama", *pins)
        pip("install", "--no-warn-conflicts", "--target", packages, "--constraint", constraints, *windows, *wanted)
        shutil.rmtree(packages / "bin", ignore_errors=True)
        for note in packages.glob("*.dist-info/direct_url.json"):  # it holds this computer's paths
            note.unlink()
        shutil.copytree(ROOT / "docs", folder / "manual")
        for name, text in {**FILES, "Licences.txt": licences(packages)}.items():
            (folder / name).write_text(text, "utf-8", newline="\r\n")
        return Path(shutil.make_archive(str(output.absolute() / f"{folder.name}-windows"), "zip", scratch, folder.name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python start.py bundle", description=__doc__)
    parser.add_argument("python", type=Path, help="Windows' embeddable Python, as the zip that it comes in")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", help="the folder for the bundle")
    parser.add_argument(
        "--pin",
        action="append",
        default=[],
        help="a version to use in place of the one in constraints.txt, such as numpy==1.26.4",
    )
    given = parser.parse_args()
    print(f"{build(given.python, given.output, given.pin)} is written.")
