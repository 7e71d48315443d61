/* Joins standard input and output to the socket of BlueZ's gobex tools, which Node cannot open:
 * it is abstract, and in packet mode each message must be one whole OBEX packet.
 * Usage: bridge listen|connect stream|packets */

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static unsigned char buffer[65536];

static int read_exactly(unsigned char *into, size_t size) {
  for (ssize_t count; size; into += count, size -= count) {
    if ((count = read(STDIN_FILENO, into, size)) <= 0) return 0;
  }
  return 1;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  struct sockaddr_un address = {AF_UNIX, "\0/gobex/server"};
  int peer = socket(AF_UNIX, strcmp(argv[2], "packets") ? SOCK_STREAM : SOCK_SEQPACKET, 0);
  if (strcmp(argv[1], "listen")) {
    if (connect(peer, (struct sockaddr *)&address, sizeof address)) return perror("connect"), 1;
  } else {
    if (bind(peer, (struct sockaddr *)&address, sizeof address) || listen(peer, 1)) return perror("bind"), 1;
    peer = accept(peer, NULL, NULL);
  }
  struct pollfd ends[] = {{peer, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
  while (poll(ends, 2, -1) > 0) {
    if (ends[0].revents) {
      ssize_t count = read(peer, buffer, sizeof buffer);
      if (count <= 0 || write(STDOUT_FILENO, buffer, count) != count) break;
    } else {
      if (!read_exactly(buffer, 3)) break;
      size_t size = buffer[1] << 8 | buffer[2];
      if (size < 3 || !read_exactly(buffer + 3, size - 3) || write(peer, buffer, size) < 0) break;
    }
  }
  return 0;
}
