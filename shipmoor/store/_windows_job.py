"""Puts a process into a Windows job object. The structures and constants are those of winnt.h."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from ctypes import c_int, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from typing import Any

_EXTENDED_LIMIT_INFORMATION = 9
_LIMIT_PROCESS_MEMORY, _LIMIT_DIE_ON_UNHANDLED_EXCEPTION, _LIMIT_KILL_ON_JOB_CLOSE = 0x100, 0x400, 0x2000
_PROCESS_TERMINATE, _PROCESS_SET_QUOTA = 0x1, 0x100


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("PerProcessUserTimeLimit", c_int64),
        ("PerJobUserTimeLimit", c_int64),
        ("LimitFlags", c_uint32),
        ("MinimumWorkingSetSize", c_size_t),
        ("MaximumWorkingSetSize", c_size_t),
        ("ActiveProcessLimit", c_uint32),
        ("Affinity", c_size_t),
        ("PriorityClass", c_uint32),
        ("SchedulingClass", c_uint32),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (
        ("BasicLimitInformation", _BasicLimits),
        ("IoInfo", c_uint64 * 6),
        ("ProcessMemoryLimit", c_size_t),
        ("JobMemoryLimit", c_size_t),
        ("PeakProcessMemoryUsed", c_size_t),
        ("PeakJobMemoryUsed", c_size_t),
    )


def _call(name: str, result_type: Any, *arguments: Any) -> Any:
    """Call a function of kernel32, and raise OSError if it fails."""
    if sys.platform != "win32":
        raise OSError("Only Windows has job objects.")
    function = ctypes.WinDLL("kernel32", use_last_error=True)[name]
    function.restype = result_type
    if not (result := function(*arguments)):
        raise ctypes.WinError(ctypes.get_last_error())
    return result


@contextmanager
def limited(process_id: int, memory_bytes: int) -> Iterator[None]:
    """Limit a process's memory, and let it crash without a dialog. Windows ends it when this block or process ends."""
    limits = _ExtendedLimits(ProcessMemoryLimit=memory_bytes)
    limits.BasicLimitInformation.LimitFlags = (
        _LIMIT_PROCESS_MEMORY | _LIMIT_DIE_ON_UNHANDLED_EXCEPTION | _LIMIT_KILL_ON_JOB_CLOSE
    )
    with ExitStack() as stack:

        def open_handle(name: str, *arguments: Any) -> c_void_p:
            handle = c_void_p(_call(name, c_void_p, *arguments))
            stack.callback(_call, "CloseHandle", c_int, handle)
            return handle

        job = open_handle("CreateJobObjectW", None, None)
        process = open_handle("OpenProcess", _PROCESS_TERMINATE | _PROCESS_SET_QUOTA, False, process_id)
        size = ctypes.sizeof(limits)
        _call("SetInformationJobObject", c_int, job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), size)
        _call("AssignProcessToJobObject", c_int, job, process)
        yield
