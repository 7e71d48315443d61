"""A board for ../Nrf52.js: python3 nrf52 ELF TX_PIN RX_PIN. It needs Debian's python3-unicorn.

Each line of input is a JSON array: a method of Board and its arguments. Each gets a line
{"result": …}, and what the board sends comes as {"uart": HEX}, {"ble": HEX} and, from
other services than the Nordic UART one, {"notified": [[UUID, HEX], …]}.
"""
import json
import select
import sys
import time

from chip import Chip
from elf import Elf
from softdevice import PAYLOAD, SoftDevice
from uart import Uart

# The most that Espruino hands to a listener at once, and the writes of one connection event.
UART_PIECE, BLE_PIECE = 64, 6 * PAYLOAD


def say(**message):
    print(json.dumps(message), flush=True)


class Board:
    def __init__(self, path, tx, rx):
        self.chip = Chip(Elf(path))
        self.uart = Uart(self.chip, tx, rx)
        self.radio = SoftDevice(self.chip)
        self.real_time = False
        self.power_cycle()

    def power_cycle(self):
        for part in (self.chip, self.uart, self.radio):
            part.reset()
        self._run()

    def set_baud(self, baud):
        self.uart.baud = baud

    def write_uart(self, data):
        self._feed(self.uart, data, UART_PIECE)

    def write_ble(self, data):
        self._feed(self.radio, data, BLE_PIECE)

    def pile_up_ble(self, packets):
        for packet in packets:
            self.radio.receive(bytes.fromhex(packet))
        self._run()

    def overflows_with(self, writes):
        for data in writes:
            self.radio.receive(bytes.fromhex(data))
        return self.chip.overflowed()

    def pile_up_uart(self, data, behind_event):
        """The bytes come one at a time while the program cannot run, perhaps behind another device's event."""
        if behind_event:
            self.radio.other_event()
        for byte in bytes.fromhex(data):
            self.uart.receive(bytes([byte]))
        self._run()

    def connection_event(self, writes, interval, stalled):
        """One event of the radio, and the time until the next. A stalled program takes only interrupts."""
        chip = self.chip
        if not chip.timed:
            self.real_time = False
            chip.keep_time()
            self.next_event = chip.seconds
        for data in writes:
            if isinstance(data, list):
                self.radio.write(data[0], bytes.fromhex(data[1]))
            else:
                self.radio.receive(bytes.fromhex(data))
        self.radio.serve()
        self.next_event += interval
        if stalled:
            chip.seconds = max(chip.seconds, self.next_event)
        else:
            chip.run_until(self.next_event)
        self._report()

    def lose_power_after(self, operations):
        """So many more erases and writes of flash are done. None keeps the power on."""
        self.radio.operations_left = operations

    def make_return(self, function):
        self.chip.make_return(function)

    def status(self):
        chip = self.chip
        return {"powered": chip.powered, "overflowed": chip.overflowed(), "erases": self.radio.erases, "dropped": self.radio.dropped, "uartOn": self.uart.is_on()}

    def connect(self):
        self.radio.connect()
        self._run()

    def exchange_mtu(self, mtu, cuts):
        self.radio.exchange_mtu(mtu, cuts)
        self._run()

    def characteristics(self):
        found = self.radio.attributes.characteristics.items()
        return {uuid: {"service": one.service, "open": one.is_open} for uuid, one in found}

    def disconnect(self):
        self.radio.disconnect()
        self._run()

    def write_flash(self, address, data):
        self.chip.write(address, bytes.fromhex(data))

    def wait(self, seconds):
        """Lets the board's own time pass."""
        chip = self.chip
        end = chip.seconds + seconds
        while chip.alarm is not None and chip.alarm <= end:
            chip.ring_alarm()
            self._run()
        chip.seconds = max(chip.seconds, end)

    def follow_real_time(self):
        """From now on, the board's time also passes while it sleeps and no command comes."""
        self.real_time = True

    def stack_used(self):
        return self.chip.stack_used()

    def forget_stack(self):
        self.chip.forget_stack()

    def count_work(self):
        self.chip.count_work()

    def work_done(self):
        return self.chip.thumb_bytes.total

    def _feed(self, port, data, piece):
        data = bytes.fromhex(data)
        for start in range(0, len(data), piece):
            port.receive(data[start : start + piece])
            self._run()

    def _run(self):
        self.chip.timed = False
        while not self.chip.is_idle():
            self.chip.step()
            while self.uart.serve() | self.radio.serve():
                pass
        self._report()

    def _report(self):
        for name, port in (("uart", self.uart), ("ble", self.radio)):
            if heard := port.take():
                say(**{name: heard.hex()})
        if self.radio.notified:
            say(notified=self.radio.notified)
            self.radio.notified = []


def await_input(board, commands):
    while board.real_time and board.chip.alarm is not None:
        start, left = time.monotonic(), max(board.chip.alarm - board.chip.seconds, 0)
        ready = select.select([commands], [], [], left)[0]
        board.wait(min(time.monotonic() - start, left + 1e-6))
        if ready:
            return


def main(path, tx, rx):
    board = Board(path, int(tx), int(rx))
    commands = open(0, "rb", buffering=0)
    unread = b""
    while True:
        await_input(board, commands)
        more = commands.read(1 << 16)
        if not more:
            return
        *lines, unread = (unread + more).split(b"\n")
        for method, *values in map(json.loads, lines):
            say(result=getattr(board, method)(*values))


main(*sys.argv[1:])
