"""When freed memory goes back to the system. Only glibc can be told."""

import ctypes
import platform
from functools import cache


def keep_freed_memory() -> None:
    """Reuse it for arrays of up to 32 MiB, instead of mapping each afresh."""
    if glibc := _glibc():
        glibc.mallopt(-3, 2**25)  # M_MMAP_THRESHOLD, at glibc's upper limit
        glibc.mallopt(-1, 2**28)  # M_TRIM_THRESHOLD


def share_freed_memory() -> None:
    """Among all threads, each of which would otherwise keep its own."""
    if glibc := _glibc():
        glibc.mallopt(-8, 1)  # M_ARENA_MAX


def return_freed_memory() -> None:
    """Many small arrays leave holes that the next large one cannot use."""
    if glibc := _glibc():
        glibc.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
