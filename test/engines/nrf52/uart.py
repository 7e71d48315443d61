"""UART0, and a serial adapter on two of the chip's pins.

Whether a byte gets through is read from the registers that the firmware's driver has set. The bytes
themselves go to and from Espruino's queues in bulk, since an interrupt for each would be too slow.
"""

BASE = 0x40002000
START_RX, STOP_RX, START_TX, STOP_TX, TX_DONE, ENABLE, TX_PIN, RX_PIN, TX_DATA, BAUD_RATE = (
    BASE + offset for offset in (0x000, 0x004, 0x008, 0x00C, 0x11C, 0x500, 0x50C, 0x514, 0x51C, 0x524)
)
ENABLED, HERTZ, TOLERANCE = 4, 16_000_000, 0.03


class Uart:
    def __init__(self, chip, tx, rx):
        """tx and rx are the chip's pins that the adapter is wired to."""
        self.chip, self.tx, self.rx = chip, tx, rx
        self.baud = 9600
        chip.writers[TX_DATA] = self._send
        chip.writers[ENABLE] = self._switch
        chip.stop_at("jshGetSystemTime", self._is_due)
        for task, way, running in ((START_RX, "rx", True), (STOP_RX, "rx", False), (START_TX, "tx", True), (STOP_TX, "tx", False)):
            chip.writers[task] = lambda _, way=way, running=running: self.started.update({way: running})

    def reset(self):
        self.started, self.sent_at, self.heard, self.device = {}, None, bytearray(), None

    def receive(self, data):
        if not self._carries("rx", RX_PIN, self.rx):
            return
        if "jshPushIOCharEvents" in self.chip.at:
            self.chip.interrupt("jshPushIOCharEvents", self._device(), data, len(data))
        else:  # up to 2v25
            for byte in data:
                self.chip.interrupt("jshPushIOCharEvent", self._device(), byte)
        self.chip.wake()

    def is_on(self):
        return self.chip.registers.get(ENABLE) == ENABLED

    def serve(self):
        """Sends what is waiting. Returns whether there was anything."""
        if self.sent_at is None or not (self.chip.asleep or self.chip.queued() or self._is_due()):
            return False
        self.sent_at = None
        self._put_on_wire(self.chip.take_queued(self._device()))
        self.chip.registers[TX_DONE] = 1
        self.chip.interrupt("UARTE0_UART0_IRQHandler")
        return True

    def take(self):
        heard, self.heard = self.heard, bytearray()
        return heard

    def _device(self):
        self.device = self.device or self.chip.interrupt("jshFromDeviceString", b"Serial1\0")
        return self.device

    def _is_due(self):
        return self.sent_at is not None and self.chip.seconds >= self.sent_at

    def _switch(self, value):
        # A byte that is under way is lost, and its interrupt with it.
        if value != ENABLED:
            self.started, self.sent_at = {}, None

    def _send(self, byte):
        self.sent_at = self.chip.seconds + 10 / self._rate()
        self._put_on_wire(bytes([byte]))

    def _put_on_wire(self, data):
        if self._carries("tx", TX_PIN, self.tx):
            self.heard += data

    def _rate(self):
        return self.chip.registers[BAUD_RATE] * HERTZ / 2**32

    def _carries(self, way, selector, pin):
        registers = self.chip.registers
        return (
            self.is_on()
            and self.started.get(way)
            and registers.get(selector) == pin
            and abs(self._rate() / self.baud - 1) < TOLERANCE
        )
