"""Stands in for Nordic's S132 v3 at its supervisor calls: flash, random numbers, and one central."""
import os
import struct

from chip import PAGE

ERASE_PAGE, WRITE_FLASH, RANDOM_COUNT, RANDOM, NEXT_SYSTEM_EVENT = 0x28, 0x29, 0x2F, 0x30, 0x48
NEXT_BLE_EVENT, ADD_CHARACTERISTIC, NOTIFY = 0x61, 0xA2, 0xA6
SENT, CONNECTED, DISCONNECTED, WRITTEN = 0x01, 0x10, 0x11, 0x50
NOT_FOUND, TOO_LONG, UNUSED_HANDLE = 5, 12, 200
ERASE_SECONDS, WORD_SECONDS = 0.085, 67.5e-6
PERIPHERAL, WRITE_COMMAND, CLOSED_BY_PEER = 1, 2, 0x13
# The short UUIDs of the Nordic UART service's characteristics, and what the smallest MTU holds.
TO_BOARD, FROM_BOARD, PAYLOAD = 2, 3, 20


class SoftDevice:
    def __init__(self, chip):
        self.chip = chip
        chip.calls.update(
            {
                ERASE_PAGE: self._erase_page,
                WRITE_FLASH: self._write_flash,
                RANDOM_COUNT: lambda: chip.write(chip.argument(0), b"\x20"),
                RANDOM: lambda: chip.write(chip.argument(0), os.urandom(chip.argument(1))),
                NEXT_SYSTEM_EVENT: lambda: NOT_FOUND,
                NEXT_BLE_EVENT: self._next_event,
                ADD_CHARACTERISTIC: self._add_characteristic,
                NOTIFY: self._notify,
            }
        )
        self.erases = 0

    def reset(self):
        self.events, self.handles, self.heard, self.connected = [], {}, bytearray(), False
        self.operations_left = None

    def connect(self):
        """A central connects, and subscribes."""
        self.connected = True
        self._queue(CONNECTED, struct.pack("<2x7sB4H", b"\0\1\2\3\4\5\6", PERIPHERAL, 6, 6, 0, 400))
        self._queue_write(self.handles[FROM_BOARD] + 1, b"\1\0")
        self._deliver()

    def disconnect(self):
        self.connected = False
        self._queue(DISCONNECTED, struct.pack("<2xB", CLOSED_BY_PEER))
        self._deliver()

    def receive(self, data):
        """The writes of one connection event."""
        if self.connected:
            for start in range(0, len(data), PAYLOAD):
                self._queue_write(self.handles[TO_BOARD], data[start : start + PAYLOAD])
            self._deliver()

    def other_event(self):
        """A write that is no data, so that Espruino's queue gets an event of another kind."""
        self._queue_write(UNUSED_HANDLE, b"\0")
        self._deliver()

    def serve(self):
        """A radio event, in which Espruino may notify. Returns whether it did."""
        before = len(self.heard)
        if self.chip.queued():
            self.chip.interrupt("SWI1_EGU1_IRQHandler")
        if self.events:
            self._deliver()
        return len(self.heard) > before

    def take(self):
        heard, self.heard = self.heard, bytearray()
        return heard

    def _queue(self, kind, parameters):
        self.events.append(struct.pack("<HHH", kind, 6 + len(parameters), 0) + parameters)

    def _queue_write(self, handle, data):
        self._queue(WRITTEN, struct.pack("<H4xBxHH", handle, WRITE_COMMAND, 0, len(data)) + data)

    def _deliver(self):
        self.chip.interrupt("SWI2_EGU2_IRQHandler")

    def _next_event(self):
        if not self.events:
            return NOT_FOUND
        event = self.events.pop(0)
        self.chip.write(self.chip.argument(0), event)
        self.chip.pack("<H", self.chip.argument(1), len(event))

    def _add_characteristic(self):
        chip = self.chip
        (uuid,) = chip.unpack("<H", *chip.unpack("<I", chip.argument(2)))
        handle = self.handles.setdefault(uuid, 16 + 4 * len(self.handles))
        # Those of the value, the description, and the client's and the server's configuration.
        chip.pack("<4H", chip.argument(3), handle, 0, handle + 1, 0)

    def _notify(self):
        handle, length_at, data_at = self.chip.unpack("<H6xII", self.chip.argument(1))
        (length,) = self.chip.unpack("<H", length_at)
        if length > PAYLOAD:
            return TOO_LONG
        if self.connected and handle == self.handles[FROM_BOARD]:
            self.heard += self.chip.read(data_at, length)
        self._queue(SENT, b"\0\0\1")

    def _has_power(self):
        if self.operations_left == 0:
            self.chip.lose_power()
        elif self.operations_left:
            self.operations_left -= 1
        return self.chip.powered

    def _erase_page(self):
        if not self._has_power():
            return
        self.erases += 1
        self.chip.write(self.chip.argument(0) * PAGE, b"\xff" * PAGE)
        self._finish_flash(ERASE_SECONDS)

    def _write_flash(self):
        if not self._has_power():
            return
        chip = self.chip
        target, source, words = map(chip.argument, range(3))
        # Programming can only clear bits.
        chip.write(target, bytes(a & b for a, b in zip(chip.read(target, 4 * words), chip.read(source, 4 * words))))
        self._finish_flash(words * WORD_SECONDS)

    def _finish_flash(self, seconds):
        self.chip.seconds += seconds
        self.chip.write(self.chip.at["flashIsBusy"], b"\0")
