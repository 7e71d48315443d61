// A hook for Unicorn that adds up the bytes of each block of code that runs. See counter.py.
#include <stdint.h>

void count(void *cpu, uint64_t address, uint32_t size, uint64_t *total) { *total += size; }
