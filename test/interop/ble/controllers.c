// btvirt's controllers on the socket argv[1]. Debian's own btvirt makes an LE one only where the
// kernel offers its ciphers to programs, which a container's may not. No link here is encrypted,
// so the ciphers below all fail.

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/random.h>

#include "emulator/server.h"
#include "src/shared/crypto.h"
#include "src/shared/mainloop.h"

struct bt_crypto {
  int unused;
};

struct bt_crypto *bt_crypto_new(void) {
  static struct bt_crypto none;
  return &none;
}

void bt_crypto_unref(struct bt_crypto *crypto) {}

bool bt_crypto_random_bytes(struct bt_crypto *crypto, void *bytes, uint8_t count) {
  return getrandom(bytes, count, 0) == count;
}

bool bt_crypto_e(struct bt_crypto *crypto, const uint8_t key[16], const uint8_t in[16],
                 uint8_t out[16]) {
  return false;
}

bool bt_crypto_ah(struct bt_crypto *crypto, const uint8_t key[16], const uint8_t in[3],
                  uint8_t out[3]) {
  return false;
}

int main(int argc, char **argv) {
  signal(SIGPIPE, SIG_IGN);
  mainloop_init();
  return argc == 2 && server_open_unix(SERVER_TYPE_BREDRLE, argv[1]) ? mainloop_run() : 1;
}
