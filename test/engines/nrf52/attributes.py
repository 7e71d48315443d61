"""The SoftDevice's table of GATT attributes, as far as Espruino fills and searches it."""
import uuid
from collections import namedtuple

ENABLE, ADD_UUID, DECODE_UUID = 0x60, 0x63, 0x64
ADD_SERVICE, ADD_CHARACTERISTIC, SET_VALUE, FIRST_USER_HANDLE, GET_ATTRIBUTE = 0xA0, 0xA2, 0xA4, 0xAB, 0xAC
NO_MEMORY, NOT_FOUND, INVALID_PARAMETER = 4, 5, 7
FIRST_HANDLE, MOST_BASES, STANDARD = 12, 10, 1
SERVICE, DECLARATION, CONFIGURATION = 0x2800, 0x2803, 0x2902
NOTIFY_OR_INDICATE, OPEN = 0x30, 0x11
STANDARD_BASE = uuid.UUID("00000000-0000-1000-8000-00805f9b34fb").bytes[::-1]

Characteristic = namedtuple("Characteristic", "service handle longest is_open")


def base_of(whole):
    return whole[:12] + b"\0\0" + whole[14:]


class Attributes:
    def __init__(self, chip):
        self.chip = chip
        chip.calls.update(
            {
                ENABLE: self.clear,
                ADD_UUID: self._add_uuid,
                DECODE_UUID: self._decode_uuid,
                ADD_SERVICE: self._add_service,
                ADD_CHARACTERISTIC: self._add_characteristic,
                SET_VALUE: self._set_value,
                FIRST_USER_HANDLE: lambda: chip.pack("<H", chip.argument(0), FIRST_HANDLE),
                GET_ATTRIBUTE: self._get_attribute,
            }
        )
        self.clear()

    def clear(self):
        """A UUID is 16 bits and the number of a base. `kinds` has each handle's."""
        self.bases, self.kinds, self.service = [None, STANDARD_BASE], [], None
        self.characteristics = {}

    def uuid_of(self, handle):
        return self._spell(*self.kinds[handle - FIRST_HANDLE])

    def _spell(self, short, base):
        whole = self.bases[base]
        return str(uuid.UUID(bytes=(whole[:12] + short.to_bytes(2, "little") + whole[14:])[::-1]))

    def _append(self, short, base=STANDARD):
        self.kinds.append((short, base))
        return FIRST_HANDLE + len(self.kinds) - 1

    def _add_uuid(self):
        base = base_of(self.chip.read(self.chip.argument(0), 16))
        if base not in self.bases:
            if len(self.bases) - 2 == MOST_BASES:
                return NO_MEMORY
            self.bases.append(base)
        self.chip.pack("<B", self.chip.argument(1), self.bases.index(base))

    def _decode_uuid(self):
        chip = self.chip
        whole = chip.read(chip.argument(1), chip.argument(0))
        if len(whole) == 2:
            whole = STANDARD_BASE[:12] + whole + STANDARD_BASE[14:]
        if base_of(whole) not in self.bases:
            return NOT_FOUND
        chip.pack("<2sB", chip.argument(2), whole[12:14], self.bases.index(base_of(whole)))

    def _add_service(self):
        chip = self.chip
        self.service = self._spell(*chip.unpack("<HB", chip.argument(1)))
        chip.pack("<H", chip.argument(2), self._append(SERVICE))

    def _add_characteristic(self):
        chip = self.chip
        (properties,) = chip.unpack("<B", chip.argument(1))
        uuid_at, access_at, longest = chip.unpack("<II4xH", chip.argument(2))
        self._append(DECLARATION)
        handle = self._append(*chip.unpack("<HB", uuid_at))
        configuration = self._append(CONFIGURATION) if properties & NOTIFY_OR_INDICATE else 0
        is_open = chip.unpack("<xB", access_at) == (OPEN,)
        self.characteristics[self.uuid_of(handle)] = Characteristic(self.service, handle, longest, is_open)
        # Those of the value, the description, and the client's and the server's configuration.
        chip.pack("<4H", chip.argument(3), handle, 0, configuration, 0)

    def _set_value(self):
        (length,) = self.chip.unpack("<H", self.chip.argument(2))
        if length > self.characteristics[self.uuid_of(self.chip.argument(1))].longest:
            return INVALID_PARAMETER

    def _get_attribute(self):
        index = self.chip.argument(0) - FIRST_HANDLE
        if index >= len(self.kinds):
            return NOT_FOUND
        self.chip.pack("<HB", self.chip.argument(1), *self.kinds[index])
