// Preloaded, this stands in for the kernel's /dev/i2c-77. Each write goes to the file I2C_LOG as a line of hex.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define IS_BUS(path) (strcmp(path, "/dev/i2c-77") == 0)

static int bus = -1;
static long address;

int access(const char *path, int mode) { return IS_BUS(path) ? 0 : REAL(access)(path, mode); }

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  if (!IS_BUS(path)) return REAL(open64)(path, flags, mode);
  // A number of its own, which no other file takes over after it is closed.
  return bus = dup2(REAL(open64)(getenv("I2C_LOG"), O_WRONLY | O_CREAT | O_APPEND, 0666), 777);
}

int ioctl(int fd, unsigned long request, void *argument) {
  if (fd != bus) return REAL(ioctl)(fd, request, argument);
  if (request == I2C_SLAVE) address = (int)(long)argument;
  if (request == I2C_SMBUS) {
    struct i2c_smbus_ioctl_data *read = argument;
    read->data->byte = read->command == 0xfc ? 2 * address : 1;
  }
  return 0;
}

ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
  if (fd != bus) return REAL(pwrite64)(fd, bytes, count, offset);
  for (size_t at = 0; at < count; at++) dprintf(fd, "%02x", ((const unsigned char *)bytes)[at]);
  dprintf(fd, "\n");
  return count;
}
