"""Counts the bytes of Thumb code that run. With a C compiler at hand, that is some twenty times faster."""
import ctypes
import os
import shutil
import subprocess
import tempfile

from unicorn import UC_HOOK_BLOCK

NO_LIMIT = 2**64 - 1


class Counter(ctypes.Structure):
    """Past its limit it stops the processor, but only after a jump.

    Unicorn's own count may stop inside an IT block, and then now and again goes on wrongly.
    """

    _fields_ = [(name, ctypes.c_uint64) for name in ("total", "limit", "next", "stopped_at")] + [("stop", ctypes.c_void_p)]

    def __init__(self):
        super().__init__(limit=NO_LIMIT)

    def attach(self, cpu):
        if self.stop:
            return
        unicorn = ctypes.CDLL("libunicorn.so.2")
        self.stop = ctypes.cast(unicorn.uc_emu_stop, ctypes.c_void_p)
        if not shutil.which("cc"):
            cpu.hook_add(UC_HOOK_BLOCK, self._count)
            return
        with tempfile.TemporaryDirectory() as folder:
            source, library = os.path.join(os.path.dirname(__file__), "count.c"), os.path.join(folder, "count.so")
            subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-o", library, source], check=True)
            count = ctypes.CDLL(library).count
        # The Python binding takes only hooks in Python. A range that ends before it begins is all memory.
        everywhere = ctypes.c_uint64(1), ctypes.c_uint64(0)
        if unicorn.uc_hook_add(cpu._uch, ctypes.byref(ctypes.c_size_t()), UC_HOOK_BLOCK, count, ctypes.byref(self), *everywhere):
            raise RuntimeError("Unicorn refused the hook")

    def _count(self, cpu, address, size, _data):
        if self.total >= self.limit and address != self.next:
            self.stopped_at = address
            cpu.emu_stop()
        else:
            self.total, self.next = self.total + size, address + size
