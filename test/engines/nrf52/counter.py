"""Counts the bytes of Thumb code that run. With a C compiler at hand, that is some twenty times faster."""
import ctypes
import os
import shutil
import subprocess
import tempfile

from unicorn import UC_HOOK_BLOCK


def count_into(total, cpu):
    """From now on, adds the size of each block to total, which is a ctypes.c_uint64."""
    if not shutil.which("cc"):

        def count(_cpu, _address, size, _data):
            total.value += size

        cpu.hook_add(UC_HOOK_BLOCK, count)
        return
    with tempfile.TemporaryDirectory() as folder:
        source, library = os.path.join(os.path.dirname(__file__), "count.c"), os.path.join(folder, "count.so")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-o", library, source], check=True)
        count = ctypes.CDLL(library).count
    # The Python binding takes only hooks in Python. A range that ends before it begins is all memory.
    everywhere = ctypes.c_uint64(1), ctypes.c_uint64(0)
    hook_add = ctypes.CDLL("libunicorn.so.2").uc_hook_add
    if hook_add(cpu._uch, ctypes.byref(ctypes.c_size_t()), UC_HOOK_BLOCK, count, ctypes.byref(total), *everywhere):
        raise RuntimeError("Unicorn refused the hook")
