// Preloaded into a node, this hands each I2C transfer to the Unix socket $I2C_SOCKET.
// A request is the address, the count to read, and the bytes to write.
// Its answer is an errno, and the bytes that were read.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

static int bus(void) {
  static int connection = -1;
  if (connection < 0) {
    struct sockaddr_un address = {AF_UNIX};  // Abstract, so only in this namespace.
    const char *name = getenv("I2C_SOCKET");
    strncpy(address.sun_path + 1, name, sizeof address.sun_path - 2);
    connection = socket(AF_UNIX, SOCK_SEQPACKET, 0);
    if (connect(connection, (void *) &address, sizeof address.sun_family + 1 + strlen(name))) abort();
  }
  return connection;
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  struct i2c_rdwr_ioctl_data *call = va_arg(arguments, void *);
  va_end(arguments);
  if (request != I2C_RDWR) return syscall(SYS_ioctl, descriptor, request, call);

  unsigned char buffer[2 + 255] = {call->msgs[0].addr, 0};
  size_t size = 2;
  struct i2c_msg *read = NULL;
  for (struct i2c_msg *message = call->msgs; message < call->msgs + call->nmsgs; message++) {
    if (message->len > 255) abort();
    if (message->flags & I2C_M_RD) {
      read = message;
      buffer[1] = message->len;
    } else if (message->len) {
      memcpy(buffer + 2, message->buf, message->len);
      size += message->len;
    }
  }
  if (send(bus(), buffer, size, 0) < 0 || recv(bus(), buffer, sizeof buffer, 0) < 1) abort();
  if (buffer[0]) {
    errno = buffer[0];
    return -1;
  }
  if (read) memcpy(read->buf, buffer + 1, read->len);
  return call->nmsgs;
}
