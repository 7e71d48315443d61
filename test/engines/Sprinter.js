// rp2040js decodes each instruction through a chain of 85 tests, and Kaluma needs 30 million to parse
// a small program. This runs the common ones that touch only registers and memory, several times as
// fast and in the same cycles, and leaves the rest to it. sprinter.test.js holds the two together.

const [SP, LR, PC] = [13, 14, 15];
const RAM = 2;
/** What a step gives for an instruction that it has left alone. Otherwise it gives the cycles. */
const LEFT = 0;

export class Sprinter {
  /** The last result, for the flags N and Z. */
  result = 0;
  carry = 0;
  overflow = 0;
  /** How many instructions the last run took. */
  steps = 0;

  constructor({ core, bootrom, flashView, sramView }) {
    this.core = core;
    this.r = new Int32Array(core.registers.buffer);
    /** By an address's top four bits. */
    this.memories = [new DataView(bootrom.buffer), flashView, sramView];
    this.sizes = new Int32Array(16);
    this.sizes.set(this.memories.map(({ byteLength }) => byteLength));
  }

  /** Runs up to either limit, or to an instruction that it does not know. Returns the cycles. */
  run(mostSteps, mostCycles) {
    const { core, r, memories, sizes } = this;
    this.result = core.Z ? 0 : core.N ? -1 : 1;
    this.carry = +core.C;
    this.overflow = +core.V;
    let steps = 0;
    let cycles = 0;
    for (; steps < mostSteps && cycles < mostCycles; steps++) {
      const pc = r[PC];
      if (pc & 1 || (pc & 0xfffffff) + 4 > sizes[pc >>> 28]) break;
      r[PC] = pc + 2;
      const taken = this.step(memories[pc >>> 28].getInt32(pc & 0xfffffff, true));
      cycles += taken;
      if (taken !== LEFT) continue;
      r[PC] = pc;
      break;
    }
    this.steps = steps;
    if (!steps) return 0;
    core.N = this.result < 0;
    core.Z = this.result === 0;
    core.C = this.carry !== 0;
    core.V = this.overflow !== 0;
    core.cycles += cycles;
    return cycles;
  }

  /** @param word has the instruction in its lower half, and the next in its upper */
  // prettier-ignore
  step(word) {
    const { r } = this;
    const op = word & 0xffff;
    const low = op & 7, middle = (op >> 3) & 7, high = (op >> 8) & 7;
    const five = (op >> 6) & 31, byte = op & 255, value = r[middle];
    switch (op >> 11) {
      case 0: // LSLS, and MOVS of a register
        if (five) this.carry = (value >>> (32 - five)) & 1;
        return this.set(low, value << five);
      case 1: case 2: // LSRS, ASRS
        if (!five) return LEFT;
        this.carry = (value >> (five - 1)) & 1;
        return this.set(low, op & 0x800 ? value >>> five : value >> five);
      case 3: { // ADDS, SUBS
        const other = op & 0x400 ? five & 7 : r[five & 7];
        return this.set(low, op & 0x200 ? this.add(value, ~other, 1) : this.add(value, other, 0));
      }
      case 4: return this.set(high, byte);
      case 5: return this.add(r[high], ~byte, 1), 1;
      case 6: return this.set(high, this.add(r[high], byte, 0));
      case 7: return this.set(high, this.add(r[high], ~byte, 1));
      case 8: return op & 0x400 ? this.useHighRegisters(op) : this.combine(five & 15, low, value);
      case 9: return this.load(high, ((r[PC] + 2) & ~3) + byte * 4, 4);
      case 10: case 11: { // STR, STRH, STRB, LDRSB, LDR, LDRH, LDRB, LDRSH by two registers
        const size = 4 >> ((op >> 9) & 3), address = (value + r[five & 7]) | 0;
        if (!size) return LEFT;
        return op & 0x800 ? this.load(low, address, size) : this.store(low, address, size);
      }
      case 12: return this.store(low, (value + five * 4) | 0, 4);
      case 13: return this.load(low, (value + five * 4) | 0, 4);
      case 14: return this.store(low, (value + five) | 0, 1);
      case 15: return this.load(low, (value + five) | 0, 1);
      case 16: return this.store(low, (value + five * 2) | 0, 2);
      case 17: return this.load(low, (value + five * 2) | 0, 2);
      case 18: return this.store(high, r[SP] + byte * 4, 4);
      case 19: return this.load(high, r[SP] + byte * 4, 4);
      case 21: return (r[high] = r[SP] + byte * 4), 1;
      case 22: // ADD and SUB of SP, UXTH, UXTB, PUSH
        if (high === 0) return (r[SP] += (op & 0x80 ? -4 : 4) * (op & 127)), 1;
        if (high === 2 && op & 0x80) return (r[low] = value & (op & 0x40 ? 0xff : 0xffff)), 1;
        return high >> 1 === 2 ? this.push(op) : LEFT;
      case 23: return high >> 1 === 2 ? this.pop(op) : LEFT;
      case 26: case 27: { // B with a condition
        const condition = (op >> 8) & 15;
        if (condition > 13) return LEFT;
        if (this.holds(condition >> 1) === !!(condition & 1)) return 1;
        return (r[PC] += ((op << 24) >> 23) + 2), 2;
      }
      case 28: return (r[PC] += ((op << 21) >> 20) + 2), 2;
      case 30: // BL within 4 MB
        if (word >>> 27 !== 31) return LEFT;
        r[LR] = (r[PC] + 2) | 1;
        return (r[PC] += 2 + (((op << 21) >> 9) | ((word >> 15) & 0xffe))), 3;
      default: return LEFT;
    }
  }

  // prettier-ignore
  combine(operation, register, other) {
    const own = this.r[register];
    switch (operation) {
      case 0: return this.set(register, own & other);
      case 1: return this.set(register, own ^ other);
      case 5: return this.set(register, this.add(own, other, this.carry));
      case 6: return this.set(register, this.add(own, ~other, this.carry));
      case 8: return (this.result = own & other), 1;
      case 9: return this.set(register, this.add(0, ~other, 1));
      case 10: return this.add(own, ~other, 1), 1;
      case 12: return this.set(register, own | other);
      case 13: return this.set(register, Math.imul(own, other));
      case 14: return this.set(register, own & ~other);
      case 15: return this.set(register, ~other);
      default: return LEFT;
    }
  }

  /** ADD, CMP, MOV and BX. */
  useHighRegisters(op) {
    const { r } = this;
    const operation = (op >> 8) & 3;
    const from = (op >> 3) & 15;
    const to = ((op >> 4) & 8) | (op & 7);
    if (from === PC || to === PC || to === SP) return LEFT;
    if (operation === 3) {
      // An address from 0xf0000000 up returns from an interrupt.
      if (to || r[from] < 0) return LEFT;
      r[PC] = r[from] & ~1;
      return 2;
    }
    if (operation === 1) this.add(r[to], ~r[from], 1);
    else r[to] = operation ? r[from] : r[to] + r[from];
    return 1;
  }

  // prettier-ignore
  holds(pair) {
    const isLess = this.result >>> 31 !== this.overflow;
    switch (pair) {
      case 0: return this.result === 0;
      case 1: return this.carry !== 0;
      case 2: return this.result < 0;
      case 3: return this.overflow !== 0;
      case 4: return this.carry !== 0 && this.result !== 0;
      case 5: return !isLess;
      default: return !isLess && this.result !== 0;
    }
  }

  set(register, value) {
    this.r[register] = this.result = value | 0;
    return 1;
  }

  add(one, other, carry) {
    const sum = (one + other + carry) | 0;
    this.carry = ((one & other) | ((one | other) & ~sum)) >>> 31;
    this.overflow = ((one ^ sum) & (other ^ sum)) >>> 31;
    return (this.result = sum);
  }

  load(register, address, size) {
    const at = address & 0xfffffff;
    if (at & (size - 1) || at + size > this.sizes[address >>> 28]) return LEFT;
    const memory = this.memories[address >>> 28];
    if (size === 4) this.r[register] = memory.getInt32(at, true);
    else this.r[register] = size === 2 ? memory.getUint16(at, true) : memory.getUint8(at);
    return 2;
  }

  store(register, address, size) {
    const at = address & 0xfffffff;
    if (address >>> 28 !== RAM || at & (size - 1) || at + size > this.sizes[RAM]) return LEFT;
    const memory = this.memories[RAM];
    if (size === 4) memory.setInt32(at, this.r[register], true);
    else if (size === 2) memory.setInt16(at, this.r[register], true);
    else memory.setInt8(at, this.r[register]);
    return 2;
  }

  push(op) {
    const { r } = this;
    let cycles = 1;
    if (op & 0x100) this.store(LR, (r[SP] -= 4), 4);
    for (let register = 7; register >= 0; register--)
      if ((op >> register) & 1) (this.store(register, (r[SP] -= 4), 4), cycles++);
    return cycles;
  }

  pop(op) {
    const { r } = this;
    let count = 0;
    for (let register = 0; register < 8; register++) count += (op >> register) & 1;
    const target = op & 0x100 && this.memories[RAM].getInt32((r[SP] & 0xfffffff) + 4 * count, true);
    if (target < 0) return LEFT;
    for (let register = 0; register < 8; register++)
      if ((op >> register) & 1) (this.load(register, r[SP], 4), (r[SP] += 4));
    if (!(op & 0x100)) return 1 + count;
    r[SP] += 4;
    r[PC] = target & ~1;
    return 3 + count;
  }
}
