"""Stands in for Nordic's S132 v3 at its supervisor calls: flash, random numbers, and one central."""
import os
import struct

from attributes import Attributes
from chip import PAGE

ERASE_PAGE, WRITE_FLASH, RANDOM_COUNT, RANDOM, NEXT_SYSTEM_EVENT = 0x28, 0x29, 0x2F, 0x30, 0x48
NEXT_BLE_EVENT, NOTIFY = 0x61, 0xA6
SENT, CONNECTED, DISCONNECTED, WRITTEN, MTU_REQUEST = 0x01, 0x10, 0x11, 0x50, 0x55
NOT_FOUND, TOO_LONG, NO_BUFFER, UNUSED_HANDLE = 5, 12, 0x3004, 200
ERASE_SECONDS, WORD_SECONDS = 0.085, 67.5e-6
PERIPHERAL, WRITE_COMMAND, CLOSED_BY_PEER = 1, 2, 0x13
# The Nordic UART service's characteristics.
TO_BOARD, FROM_BOARD = (f"6e40000{digit}-b5a3-f393-e0a9-e50e24dcca9e" for digit in (2, 3))
# What the smallest MTU holds, and how many notifications can wait for a radio event.
PAYLOAD, BUFFERS = 20, 6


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
                NOTIFY: self._notify,
            }
        )
        self.attributes = Attributes(chip)
        self.erases = self.dropped = 0

    def reset(self):
        self.events, self.heard, self.connected = [], bytearray(), False
        # The notifications of other services, before and after their radio event.
        self.unsent, self.notified, self.buffered = [], [], 0
        self.payload, self.cuts = PAYLOAD, False
        self.operations_left = None

    def connect(self):
        """A central connects, and subscribes."""
        self.connected, self.payload = True, PAYLOAD
        self._queue(CONNECTED, struct.pack("<2x7sB4H", b"\0\1\2\3\4\5\6", PERIPHERAL, 6, 6, 0, 400))
        self._queue_write(self._handle(FROM_BOARD) + 1, b"\1\0")
        self._deliver()

    def exchange_mtu(self, mtu, cuts):
        """Nordic does not say whether a longer notification is cut or refused, so either can be had."""
        self.payload, self.cuts = mtu - 3, cuts
        self._queue(MTU_REQUEST, struct.pack("<H", mtu))
        self._deliver()

    def disconnect(self):
        self.connected = False
        self._queue(DISCONNECTED, struct.pack("<2xB", CLOSED_BY_PEER))
        self._deliver()

    def receive(self, data):
        """The writes of one connection event."""
        if self.connected:
            for start in range(0, len(data), PAYLOAD):
                self._queue_write(self._handle(TO_BOARD), data[start : start + PAYLOAD])
            self._deliver()

    def write(self, characteristic, data):
        """A write to any other service."""
        if len(data) > min(self.payload, self.attributes.characteristics[characteristic].longest):
            raise ValueError(f"A write of {len(data)} bytes is too long")
        self._queue_write(self._handle(characteristic), data)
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
        self.notified += self.unsent
        self.unsent, self.buffered = [], 0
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

    def _handle(self, characteristic):
        return self.attributes.characteristics[characteristic].handle

    def _notify(self):
        handle, length_at, data_at = self.chip.unpack("<H6xII", self.chip.argument(1))
        (length,) = self.chip.unpack("<H", length_at)
        if length > self.payload and not self.cuts:
            return TOO_LONG
        if self.buffered == BUFFERS:
            self.dropped += 1
            return NO_BUFFER
        self.buffered += 1
        characteristic, value = self.attributes.uuid_of(handle), self.chip.read(data_at, min(length, self.payload))
        if self.connected and characteristic == FROM_BOARD:
            self.heard += value
        elif self.connected:
            self.unsent.append([characteristic, value.hex()])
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
