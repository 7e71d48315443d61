// A hook for Unicorn that adds up the bytes of each block of code that runs. See counter.py.
#include <stdint.h>

typedef struct {
  uint64_t total, limit, next, stopped_at;
  int (*stop)(void *cpu);
} Counter;

void count(void *cpu, uint64_t address, uint32_t size, Counter *counter) {
  if (counter->total >= counter->limit && address != counter->next) {
    counter->stopped_at = address;
    counter->stop(cpu);
    return;
  }
  counter->total += size;
  counter->next = address + size;
}
