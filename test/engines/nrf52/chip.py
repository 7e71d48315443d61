"""An nRF52832 in Unicorn, running Espruino's own firmware.

The interpreter, its C stack, Storage, its queues and its Nordic UART code are the real ones. Interrupts
are taken on a stack of their own, and only while the firmware sleeps, waits to send or watches the clock.
After keep_time(), instructions take time, and an interrupt may come after any jump.
"""
import struct

from unicorn import UC_ARCH_ARM, UC_HOOK_CODE, UC_HOOK_INTR, UC_MODE_MCLASS, UC_MODE_THUMB, Uc
from unicorn import arm_const as arm

from counter import NO_LIMIT, Counter

PAGE, FLASH_SIZE, APPLICATION = 4096, 0x80000, 0x1F000
RAM, RAM_SIZE, SCRATCH, INFORMATION, SYSTEM = 0x20000000, 0x10000, 0x30000000, 0x10000000, 0xE0000000
ARGUMENTS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)
SUPERVISOR_CALL, THUMB_STATE, PAINT = 2, 0x01000000, b"\xa5"
RTC_COUNTER, RTC_HERTZ = 0x4000B504, 32768
# Both clocks have started, and the flash is ready. All pins but the button's are high: a
# Puck.js finds its I2C bus idle, and Espruino takes a high RX pin for a serial console.
FIXED = {0x40000100: 1, 0x40000104: 1, 0x4001E400: 1, 0x50000510: 0xFFFFFFFE}
# The SoftDevice's sd_app_evt_wait, and two numbers that it does not use.
SLEEP, SET_ALARM, RETURNED = 0x3E, 0xFE, 0xFF
RETURN_ADDRESS = 0x100
TRANSMIT_QUEUE = 128
# For a byte of code, at 64 MHz, 1.5 cycles and 2.6 bytes an instruction. So many run between two looks at the time.
BYTE_SECONDS, SLICE = 9e-9, 50_000


def supervisor_call(number):
    return bytes([number, 0xDF]) + b"\x70\x47"  # svc, bx lr


class Chip:
    def __init__(self, elf):
        self.at = elf.symbols
        # Peripherals claim registers and supervisor calls here. The rest keep values, and succeed.
        self.readers = {RTC_COUNTER: self._read_clock, **{at: lambda value=value: value for at, value in FIXED.items()}}
        self.writers = {}
        self.calls = {SLEEP: self._sleep, SET_ALARM: self._set_alarm}
        self.thumb_bytes, self.in_interrupt, self.timed = Counter(), False, False
        self.had_event = self.at.get("jshHadEventDuringSleep") or self.at["hadEvent"]  # in 2v20

        self.cpu = cpu = Uc(UC_ARCH_ARM, UC_MODE_THUMB | UC_MODE_MCLASS)
        cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        for start, size in ((0, FLASH_SIZE), (INFORMATION, 0x2000), (RAM, RAM_SIZE), (SCRATCH, 2 * PAGE), (SYSTEM, 0x10000), (0xF0000000, PAGE)):
            cpu.mem_map(start, size)
        for start, size in ((0x40000000, 0x40000), (0x50000000, PAGE)):
            cpu.mmio_map(start, size, self._read_register, start, self._write_register, start)
        self._program(elf)
        cpu.hook_add(UC_HOOK_INTR, self._trap)
        # Espruino calls this just before it waits for room in its transmit queue.
        self.stop_at("jsiSetBusy", lambda: self.queued() == TRANSMIT_QUEUE - 1)
        self.fresh = cpu.context_save()

    def _program(self, elf):
        self.write(0, b"\xff" * FLASH_SIZE)
        for address, data in elf.segments:
            if address < FLASH_SIZE:
                skip = max(APPLICATION - address, 0)
                self.write(address + skip, data[skip:])
        self.write(INFORMATION, b"\xff" * 0x2000)
        self.pack("<II", INFORMATION + 0x10, PAGE, FLASH_SIZE // PAGE)
        self.pack("<II", INFORMATION + 0x1200, 21, 21)  # the reset pin
        self.write(RETURN_ADDRESS, supervisor_call(RETURNED))
        self.write(self.at["app_timer_start"], supervisor_call(SET_ALARM))
        for name in ("app_timer_stop", "nrf_delay_us"):
            self.make_return(name)

    def reset(self):
        """Power comes on. Only flash is as it was."""
        self.registers, self.seconds, self.alarm, self.asleep = {}, 0.0, None, False
        self.powered = True
        self.cpu.context_restore(self.fresh)
        self.write(RAM, bytes(RAM_SIZE))
        self.write(SYSTEM, bytes(0x10000))
        self.write(SYSTEM + 0xE400, b"\xe0" * 64)  # interrupt priorities
        self.stack_top, self.pc = self.unpack("<II", APPLICATION)
        self.cpu.reg_write(arm.UC_ARM_REG_SP, self.stack_top)
        self.forget_stack()

    def lose_power(self):
        self.powered, self.alarm = False, None
        self.cpu.emu_stop()

    def read(self, address, size):
        return bytes(self.cpu.mem_read(address, size))

    def write(self, address, data):
        self.cpu.mem_write(address, data)

    def unpack(self, layout, address):
        return struct.unpack(layout, self.read(address, struct.calcsize(layout)))

    def pack(self, layout, address, *values):
        self.write(address, struct.pack(layout, *values))

    def argument(self, index):
        return self.cpu.reg_read(ARGUMENTS[index])

    def stop_at(self, function, condition):
        """Ends a step at the start of this function, if the condition holds."""

        def check(cpu, _address, _size, _data):
            if not self.in_interrupt and condition():
                cpu.emu_stop()

        self.cpu.hook_add(UC_HOOK_CODE, check, begin=self.at[function], end=self.at[function])

    def step(self):
        """Runs until the firmware sleeps, or a peripheral has work to do."""
        self.asleep = False
        self.cpu.emu_start(self.pc | 1, 0)
        self.pc = self.cpu.reg_read(arm.UC_ARM_REG_PC)

    def keep_time(self):
        self.timed = True
        self.count_work()

    def run_until(self, end):
        """Runs until that time, and leaves the firmware where it can take an interrupt."""
        while self.seconds < end and not self._waits_to_send():
            if not self.is_idle():
                self._run_for(SLICE)
            elif self.alarm is not None and self.alarm < end:
                self.ring_alarm()
            else:
                break
        while self.cpu.reg_read(arm.UC_ARM_REG_BASEPRI):
            self._run_for(100)
        self.seconds = max(self.seconds, end)

    def _run_for(self, count):
        counter, before = self.thumb_bytes, self.thumb_bytes.total
        counter.limit, counter.stopped_at = before + count, 0
        self.step()
        # Between two blocks, Unicorn's own program counter is behind.
        counter.limit, self.pc = NO_LIMIT, counter.stopped_at or self.pc
        self.seconds += (counter.total - before) * BYTE_SECONDS

    def _waits_to_send(self):
        return self.pc == self.at["jsiSetBusy"] and self.queued() == TRANSMIT_QUEUE - 1

    def ring_alarm(self):
        self.seconds, self.alarm = max(self.seconds, self.alarm), None
        self.wake()

    def wake(self):
        self.write(self.had_event, b"\1")

    def is_idle(self):
        return not self.powered or (self.asleep and self.read(self.had_event, 1) == b"\0")

    def interrupt(self, function, *values):
        """Calls a function of the firmware as an interrupt would. Bytes are passed by their address."""
        cpu = self.cpu
        context = cpu.context_save()
        for register, value in zip(ARGUMENTS, values):
            if isinstance(value, bytes):
                self.write(SCRATCH, value)
                value = SCRATCH
            cpu.reg_write(register, value)
        cpu.reg_write(arm.UC_ARM_REG_SP, SCRATCH + 2 * PAGE)
        cpu.reg_write(arm.UC_ARM_REG_LR, RETURN_ADDRESS | 1)
        cpu.reg_write(arm.UC_ARM_REG_XPSR, THUMB_STATE)
        self.in_interrupt = True
        cpu.emu_start(self.at[function] | 1, 0)
        self.in_interrupt = False
        result = self.argument(0)
        cpu.context_restore(context)
        return result

    def queued(self):
        """How many bytes the firmware has waiting to be sent, on all devices."""
        return (self.read(self.at["txHead"], 1)[0] - self.read(self.at["txTail"], 1)[0]) % TRANSMIT_QUEUE

    def take_queued(self, device):
        """Takes the bytes for one device off the front of the transmit queue, but never its last."""
        entries, tail = self.read(self.at["txBuffer"], 2 * TRANSMIT_QUEUE), self.read(self.at["txTail"], 1)[0]
        taken = bytearray()
        for _ in range(self.queued() - 1):
            if entries[2 * tail] != device:
                break
            taken.append(entries[2 * tail + 1])
            tail = (tail + 1) % TRANSMIT_QUEUE
        self.write(self.at["txTail"], bytes([tail]))
        return taken

    def overflowed(self):
        """Whether the receive queue has dropped anything since power came on."""
        return bool(self.read(self.at["jsErrorFlags"], 1)[0] & 1)

    def make_return(self, function):
        """From now on, this function of the firmware does nothing and returns 0."""
        self.write(self.at[function], b"\0\x20\x70\x47")
        self.cpu.ctl_remove_cache(0, FLASH_SIZE)

    def forget_stack(self):
        self.write(self.at["end"], PAINT * (self.cpu.reg_read(arm.UC_ARM_REG_SP) - self.at["end"]))

    def stack_used(self):
        """The most bytes of C stack that have been in use since forget_stack()."""
        start = self.at["end"] + 16
        return len(self.read(start, self.stack_top - start).lstrip(PAINT))

    def count_work(self):
        """From now on, adds the bytes of Thumb code that run to thumb_bytes."""
        self.thumb_bytes.attach(self.cpu)
        self.cpu.ctl_remove_cache(0, FLASH_SIZE)

    def _read_clock(self):
        # Each look takes a moment, so that a program can wait for the clock.
        self.seconds += 0 if self.timed else 0.0002
        return int(self.seconds * RTC_HERTZ) & 0xFFFFFF

    def _sleep(self):
        self.asleep = True
        self.cpu.emu_stop()

    def _set_alarm(self):
        # One alarm serves every timer. Woken too early, Espruino sets it again.
        due = self.seconds + self.argument(1) / RTC_HERTZ
        self.alarm = min(due, self.alarm or due)

    def _read_register(self, _cpu, offset, _size, start):
        reader = self.readers.get(start + offset)
        return reader() if reader else self.registers.get(start + offset, 0)

    def _write_register(self, _cpu, offset, _size, value, start):
        self.registers[start + offset] = value
        if start + offset in self.writers:
            self.writers[start + offset](value)

    def _trap(self, cpu, exception, _data):
        pc = cpu.reg_read(arm.UC_ARM_REG_PC)
        if exception != SUPERVISOR_CALL:
            raise RuntimeError(f"CPU exception {exception} at {pc:x}")
        number = self.read(pc - 2, 1)[0]
        if number == RETURNED:
            return cpu.emu_stop()
        call = self.calls.get(number)
        cpu.reg_write(arm.UC_ARM_REG_R0, (call and call()) or 0)
