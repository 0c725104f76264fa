"""Runs a function in a child process that has limits on time and memory, and that ends when this process ends.

The child gets one line of JSON and then a file's content on its standard input. It answers `_STARTED`, one line of
JSON, and then the function's result. It imports this module, so the imports here must stay light.
"""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from shipmoor.errors import Refused

MEMORY_MB = 1000
_STARTED = b"started\n"
_MAIN = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _answer; _answer()"


class Stopped(Exception):
    """The child gave no result. The message is a clause for the user, such as "it took more than 60 seconds"."""


@contextmanager
def _started_child() -> Iterator["subprocess.Popen[bytes]"]:
    """Yield a child that waits for its request, and end it afterwards."""
    program, flags = sys.executable, 0
    if sys.platform == "win32":
        # A virtual environment's python.exe only launches the real one, which would then be outside the job.
        program, flags = getattr(sys, "_base_executable", program), subprocess.CREATE_NO_WINDOW
    # The import path goes as arguments, because the bundle's Python ignores PYTHONPATH.
    command = [program, "-SPB" if sys.dont_write_bytecode else "-SP", "-c", _MAIN, *map(str, sys.path)]
    pipe = subprocess.PIPE
    with ExitStack() as stack:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, creationflags=flags)
        stack.enter_context(suppress(OSError))  # closing the pipe to a child that has ended can fail
        stack.callback(child.wait)
        stack.enter_context(child)
        stack.callback(child.kill)
        if sys.platform == "win32":
            from shipmoor.store._windows_job import limited

            stack.enter_context(limited(child.pid, MEMORY_MB * 2**20))
        yield child


def run_in_child(function: Callable[..., bytes], content: bytes, *arguments: Any, seconds: int) -> bytes:
    """Return `function(content, *arguments)`, as run in a child process. The arguments must be JSON values.

    A Refused from the function is raised again here. Stopped is raised if the child passes a limit or crashes.
    """
    request = [function.__module__, function.__name__, arguments, len(content), MEMORY_MB, seconds]
    out_of_time = threading.Event()
    try:
        with _started_child() as child:
            assert child.stdin and child.stdout

            def stop() -> None:
                out_of_time.set()
                child.kill()

            timer = threading.Timer(seconds, stop)
            timer.daemon = True
            timer.start()
            try:
                with suppress(OSError):  # the child has ended, which its missing answer shows
                    child.stdin.write(json.dumps(request).encode() + b"\n" + content)
                    child.stdin.flush()
                started, header, result = child.stdout.readline(), child.stdout.readline(), child.stdout.read()
            finally:
                timer.cancel()
    except OSError as error:
        raise _cannot_start(error.strerror or str(error)) from error
    answer = json.loads(header) if header.endswith(b"\n") else {}
    if answer.get("size") == len(result):
        return result
    if "refused" in answer:
        raise Refused(*answer["refused"])
    if out_of_time.is_set():
        raise Stopped(f"it took more than {seconds} seconds")
    if started != _STARTED or "error" in answer:
        raise _cannot_start(answer.get("error", f"exit status {child.returncode}"))
    # PDFium aborts when it is denied memory, which looks like any other crash.
    raise Stopped(f"it needs more than {MEMORY_MB:,} MB of memory, or is damaged")


def _cannot_start(cause: str) -> Refused:
    return Refused(f"This computer could not run the program that reads pictures: {cause}. Try again.")


def _limit_this_process(memory_mb: int, seconds: int) -> None:
    """Limit the child's memory, and end it when its parent ends. On Windows, the parent's job object does both."""
    if sys.platform == "win32":
        return
    import resource

    def exit_with_parent() -> None:
        os.read(0, 1)  # the parent sends nothing more, so this returns when its end of the pipe closes
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    signal.alarm(2 * seconds)  # in case the parent has ended, and a decoder never lets that thread run
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError):  # a lower limit is already in force
        resource.setrlimit(resource.RLIMIT_DATA, (memory_mb * 2**20,) * 2)


def _answer() -> None:
    """Answer one request. This is the child's main function."""
    module, name, arguments, size, memory_mb, seconds = json.loads(sys.stdin.buffer.readline())
    content, output = sys.stdin.buffer.read(size), sys.stdout.buffer
    _limit_this_process(memory_mb, seconds)
    output.write(_STARTED)
    output.flush()
    result = b""
    answer: dict[str, Any]
    try:
        result = getattr(import_module(module), name)(content, *arguments)
        answer = {"size": len(result)}
    except Refused as refusal:
        answer = {"refused": [str(refusal), refusal.field]}
    except ImportError as error:
        answer = {"error": str(error)}
    output.write(json.dumps(answer).encode() + b"\n" + result)
    output.flush()
    os._exit(0)
