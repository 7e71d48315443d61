"""The symbols and the loadable bytes of a 32-bit little-endian ELF file."""
import struct

LOADABLE, SYMBOL_TABLE, FUNCTION = 1, 2, 2


class Elf:
    def __init__(self, path):
        with open(path, "rb") as file:
            data = file.read()
        segments_at, sections_at, segment_count, section_count = struct.unpack_from("<II8xH2xH", data, 28)

        self.segments = []
        for index in range(segment_count):
            kind, offset, address, size = struct.unpack_from("<II4xII", data, segments_at + 32 * index)
            if kind == LOADABLE:
                self.segments.append((address, data[offset : offset + size]))

        sections = [struct.unpack_from("<4xI8xIII", data, sections_at + 40 * index) for index in range(section_count)]
        _, offset, size, link = next(section for section in sections if section[0] == SYMBOL_TABLE)
        names_at = sections[link][1]
        self.symbols = {}
        for name_at, value, info in struct.iter_unpack("<II4xB3x", data[offset : offset + size]):
            start = names_at + name_at
            # The optimiser adds suffixes such as ".lto_priv.0", and a function's lowest bit means Thumb.
            name = data[start : data.index(0, start)].decode().split(".")[0]
            self.symbols.setdefault(name, value & ~1 if info & 15 == FUNCTION else value)
