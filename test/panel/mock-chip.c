// Preloaded into libgpiod's tools, so that the real ones see a /dev/gpiochip0 like a Raspberry Pi's.
// Its edges are the kernel's event records, read from the FIFO $CHIP_DIR/events. Each request is noted in
// $CHIP_DIR/request, and fails as busy while $CHIP_DIR/busy exists. Both of the kernel's interfaces are served.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static const char *in_folder(const char *name) {
  static char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("CHIP_DIR"), name);
  return path;
}

// /dev/null is a character device that every machine has. Its numbers are 1:3.
static const char *redirect(const char *path) {
  if (strcmp(path, "/dev/gpiochip0") == 0) return "/dev/null";
  if (strcmp(path, "/sys/bus/gpio/devices/gpiochip0/dev") == 0) return in_folder("numbers");
  return path;
}

int open(const char *path, int flags, ...) { return REAL(open)(redirect(path), flags, 0644); }
int open64(const char *path, int flags, ...) { return open(path, flags); }
int __open_2(const char *path, int flags) { return open(path, flags); }
int stat(const char *path, struct stat *into) { return REAL(stat)(redirect(path), into); }
int lstat(const char *path, struct stat *into) { return REAL(lstat)(redirect(path), into); }
int access(const char *path, int mode) { return REAL(access)(redirect(path), mode); }

char *realpath(const char *path, char *into) {
  if (strcmp(path, "/sys/dev/char/1:3/subsystem") == 0) return strdup("/sys/bus/gpio");
  return REAL(realpath)(path, into);
}

int scandir(const char *path, struct dirent ***list, int (*keep)(const struct dirent *),
            int (*order)(const struct dirent **, const struct dirent **)) {
  return REAL(scandir)(strncmp(path, "/dev", 4) == 0 ? in_folder("dev") : path, list, keep, order);
}

static int request_line(int version, unsigned line, int active_low, int pull_up, int both_edges) {
  if (access(in_folder("busy"), F_OK) == 0) return errno = EBUSY, -1;
  int events = open(in_folder("events"), O_RDWR);
  FILE *note = fopen(in_folder("request"), "w");
  fprintf(note, "{\"pid\":%d,\"version\":%d,\"line\":%u,\"activeLow\":%d,\"pullUp\":%d,\"bothEdges\":%d}\n", getpid(),
          version, line, !!active_low, !!pull_up, both_edges);
  fclose(note);
  return events;
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *data = va_arg(rest, void *);
  va_end(rest);
  switch ((unsigned)request) {
  case (unsigned)GPIO_GET_CHIPINFO_IOCTL:
    *(struct gpiochip_info *)data = (struct gpiochip_info){"gpiochip0", "pinctrl-bcm2835", 54};
    return 0;
  case (unsigned)GPIO_GET_LINEINFO_IOCTL:
  case (unsigned)GPIO_V2_GET_LINEINFO_IOCTL:
    return 0;
  case (unsigned)GPIO_GET_LINEEVENT_IOCTL: {
    struct gpioevent_request *asked = data;
    asked->fd = request_line(1, asked->lineoffset, asked->handleflags & GPIOHANDLE_REQUEST_ACTIVE_LOW,
                             asked->handleflags & GPIOHANDLE_REQUEST_BIAS_PULL_UP,
                             asked->eventflags == GPIOEVENT_REQUEST_BOTH_EDGES);
    return asked->fd < 0 ? -1 : 0;
  }
  case (unsigned)GPIO_V2_GET_LINE_IOCTL: {
    struct gpio_v2_line_request *asked = data;
    __u64 flags = asked->config.flags;
    asked->fd = request_line(2, asked->offsets[0], flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW,
                             flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP,
                             flags & GPIO_V2_LINE_FLAG_EDGE_RISING && flags & GPIO_V2_LINE_FLAG_EDGE_FALLING);
    return asked->fd < 0 ? -1 : 0;
  }
  }
  return REAL(ioctl)(descriptor, request, data);
}
