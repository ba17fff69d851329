// Preloaded into the panel driver, so that the real rpi-led-matrix addon runs without hardware.
// It stands in for the C++ methods that reach the panel, and writes each frame to $RECORDER_DIR/frame.
#define _GNU_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SIDE 512
static uint8_t pixels[SIDE][SIDE][3];
static int width, height, brightness;

static const char *in_folder(const char *name) {
  static char paths[2][4096];
  static int turn;
  char *path = paths[turn ^= 1];
  snprintf(path, sizeof paths[0], "%s/%s", getenv("RECORDER_DIR"), name);
  return path;
}

// The only way to /dev/mem. No test may get this far.
int gpio_init(void *self, int slowdown) __asm__("_ZN10rgb_matrix4GPIO4InitEi");
int gpio_init(void *self, int slowdown) { _exit(99); }

void set_pixel(void *self, int x, int y, uint8_t r, uint8_t g, uint8_t b)
    __asm__("_ZN10rgb_matrix11FrameCanvas8SetPixelEiihhh");
void set_pixel(void *self, int x, int y, uint8_t r, uint8_t g, uint8_t b) {
  if (x >= SIDE || y >= SIDE) abort();
  memcpy(pixels[y][x], (uint8_t[]){r, g, b}, 3);
  if (x >= width) width = x + 1;
  if (y >= height) height = y + 1;
}

void clear(void *self) __asm__("_ZN10rgb_matrix11FrameCanvas5ClearEv");
void clear(void *self) {
  for (int y = 0; y < height; y++) memset(pixels[y], 0, width * 3);
}

void set_brightness(void *self, uint8_t percent) __asm__("_ZN10rgb_matrix9RGBMatrix13SetBrightnessEh");
void set_brightness(void *self, uint8_t percent) { brightness = percent; }

// Hangs while $RECORDER_DIR/hang exists, as it would if the refresh thread had stopped.
void *swap(void *self, void *canvas, unsigned fraction)
    __asm__("_ZN10rgb_matrix9RGBMatrix11SwapOnVSyncEPNS_11FrameCanvasEj");
void *swap(void *self, void *canvas, unsigned fraction) {
  while (access(in_folder("hang"), F_OK) == 0) usleep(20000);
  FILE *file = fopen(in_folder("unfinished"), "w");
  if (!file) return canvas;
  fprintf(file, "%d %d %d %d %d %d\n", getpid(), getppid(), getuid(), width, height, brightness);
  for (int y = 0; y < height; y++) fwrite(pixels[y], 3, width, file);
  fclose(file);
  rename(in_folder("unfinished"), in_folder("frame"));
  return canvas;
}
