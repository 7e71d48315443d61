// The RP2040's UART, a PL011, with the cable and the sender at its far end. The one in rp2040js
// interrupts at every byte and sends in no time, which hides a race in Kaluma's driver.

const [DATA, FLAGS, CONTROL, MASK, RAW, MASKED, CLEAR] = [0, 0x18, 0x30, 0x38, 0x3c, 0x40, 0x44];
const [BUSY, RX_EMPTY, TX_FULL, RX_FULL, TX_EMPTY] = [8, 0x10, 0x20, 0x40, 0x80];
const [ENABLED, RTS_ENABLED, CTS_ENABLED] = [1, 0x4000, 0x8000];
const [LEVEL_INTERRUPT, IDLE_INTERRUPT, OVERRUN_INTERRUPT] = [0x10, 0x40, 0x400];
const FIFO = 32;
/** The level at which the SDK has it interrupt. RTS goes off there too. */
const WATERMARK = 4;
const IDLE_BITS = 32;
const IRQ = 20;
const UART_FUNCTION = 2;
/** More than the driver takes from one look at a register to the next. */
const DRAIN_NANOS = 2000;

/** UART0. `line` is the Pico, which has the cable's settings and `onUart`. */
export class PicoUart {
  /** Reads of the empty FIFO. Each gives a byte that nobody sent. */
  falseBytes = 0;
  /** Bytes that found the FIFO full. */
  overruns = 0;
  /** Reads of the data register by the main loop, each of which could meet the interrupt. */
  loopReads = 0;
  /** Called with the program counter when the main loop reads the flags. */
  onPoll;

  #unsent = [];
  #arriving;
  #overshot = 0;
  #slots = new Uint8Array(FIFO);
  #readSlot = 0;
  #level = 0;
  #toSend = [];
  #leaving;
  #raised = 0;
  #mask = 0;
  #drainingUntil = 0;

  constructor(mcu, clock, line) {
    Object.assign(this, { mcu, clock, line, plain: mcu.uart[0] });
    this.receiver = clock.createAlarm(() => this.#receive());
    this.sender = clock.createAlarm(() => this.#send());
    this.idle = clock.createAlarm(() => this.#level && this.#raise(IDLE_INTERRUPT));
    this.drained = clock.createAlarm(() => this.#raise(0));
    mcu.peripherals[0x40034] = this;
  }

  get allSent() {
    return !this.#unsent.length && this.#arriving === undefined;
  }

  /** The far end sends these. */
  feed(bytes) {
    const resting = this.allSent;
    for (const byte of bytes) this.#unsent.push(byte);
    if (resting) this.#receive();
  }

  readUint32(offset) {
    if (offset === DATA) return this.#take();
    if (offset === RAW) return this.#raised;
    if (offset === MASKED) return this.#raised & this.#mask;
    if (offset === MASK) return this.#mask;
    if (offset !== FLAGS) return this.plain.readUint32(offset);
    const waiting = this.#toSend.length;
    if (!this.mcu.core.IPSR) {
      this.onPoll?.(this.mcu.core.PC);
      if (!this.line.race && this.#level && waiting < FIFO)
        this.#drainingUntil = this.clock.nanos + DRAIN_NANOS;
    }
    return (
      (this.#level ? 0 : RX_EMPTY) |
      (this.#level === FIFO ? RX_FULL : 0) |
      (waiting ? 0 : TX_EMPTY) |
      (waiting === FIFO ? TX_FULL : 0) |
      (waiting || this.#leaving !== undefined ? BUSY : 0)
    );
  }

  writeUint32(offset, value) {
    if (offset === DATA) {
      const resting = !this.#toSend.length && this.#leaving === undefined;
      if (this.#toSend.length < FIFO) this.#toSend.push(value & 0xff);
      if (resting) this.#send();
    } else if (offset === MASK) this.#mask = value;
    else if (offset === CLEAR) this.#raised &= ~value;
    else this.plain.writeUint32(offset, value);
    if (offset === MASK || offset === CLEAR) this.#raise(0);
  }

  /** The bus's aliases of each register: plain, exclusive or, set and clear. */
  writeUint32Atomic(offset, value, alias) {
    const old = alias && offset !== DATA && offset !== CLEAR ? this.readUint32(offset) : 0;
    this.writeUint32(offset, [value, old ^ value, old | value, old & ~value][alias]);
  }

  #nanos(bits) {
    return (bits * 1e9) / this.line.baud;
  }

  #has(bit) {
    return this.plain.readUint32(CONTROL) & bit;
  }

  #raise(interrupts) {
    this.#raised |= interrupts;
    const wanted = !!(this.#raised & this.#mask);
    const deferred = wanted && this.clock.nanos < this.#drainingUntil;
    if (deferred) this.drained.schedule(DRAIN_NANOS);
    this.mcu.setInterrupt(IRQ, wanted && !deferred);
  }

  // What an empty FIFO gives is not documented. Here it is the stale slot.
  #take() {
    const byte = this.#slots[this.#readSlot];
    if (!this.mcu.core.IPSR) this.loopReads++;
    if (!this.#level) return (this.falseBytes++, byte);
    this.#readSlot = (this.#readSlot + 1) % FIFO;
    if (--this.#level < WATERMARK) this.#raised &= ~LEVEL_INTERRUPT;
    if (!this.#level) this.#raised &= ~IDLE_INTERRUPT;
    this.#raise(0);
    return byte;
  }

  #isHeldBack() {
    const pin = this.mcu.gpio[this.line.rts];
    if (pin?.functionSelect !== UART_FUNCTION) return pin?.outputEnable && pin.outputValue;
    return this.#has(RTS_ENABLED) && this.#level >= WATERMARK;
  }

  /** A byte has arrived, or the far end looks at RTS again. */
  #receive() {
    const streaming = this.#arriving !== undefined;
    if (streaming && this.#has(ENABLED)) this.#store(this.#arriving);
    this.#arriving = undefined;
    if (!this.#unsent.length) return;
    if (!this.#isHeldBack()) this.#overshot = 0;
    else if (!streaming || this.#overshot++ >= this.line.overshoot)
      return this.receiver.schedule(this.#nanos(1));
    this.#arriving = this.#unsent.shift();
    this.receiver.schedule(this.#nanos(10));
  }

  #store(byte) {
    this.idle.schedule(this.#nanos(IDLE_BITS));
    if (this.#level === FIFO) return (this.overruns++, this.#raise(OVERRUN_INTERRUPT));
    this.#slots[(this.#readSlot + this.#level++) % FIFO] = byte;
    if (this.#level >= WATERMARK) this.#raise(LEVEL_INTERRUPT);
  }

  /** A byte has left, or the UART looks at CTS again. */
  #send() {
    const left = this.#leaving;
    const held = this.#has(CTS_ENABLED) && !this.line.clearToSend;
    this.#leaving = held ? undefined : this.#toSend.shift();
    if (this.#leaving !== undefined || this.#toSend.length) this.sender.schedule(this.#nanos(10));
    if (left !== undefined) this.line.onUart(Uint8Array.of(left));
  }
}
