import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { createDimmer, dimmestLitByte } from '../../src/outputs/hub75/dimming.ts';
import { panelPins } from '../../src/outputs/hub75/pins.ts';
import { decodeEvent, decodeFrame, encodeFrame } from '../../src/outputs/hub75/protocol.ts';
import { requireKnownPi, requireSoundOff } from '../../src/outputs/hub75/requirements.ts';
import { hub75Section, scannedRows } from '../../src/outputs/settings/hub75.ts';
import { readBoard } from '../../src/system/board.ts';
import { needsAddon } from './recorder.ts';

const panel = (keys = {}) => hub75Section().parse({ kind: 'hub75', ...keys });
const librarySource = (name) => readFileSync(packagePath('node_modules/rpi-led-matrix/vendor/lib', name), 'utf8');
const boardOf = (files) => ({ ...readBoard((path) => Buffer.from(files[path] ?? '', 'latin1')), arch: 'arm64' });
const pi = (model, revision) =>
  boardOf({ '/proc/device-tree/model': `${model}\0`, '/proc/cpuinfo': `CPU revision\t: 4\nRevision\t: ${revision}\n` });

describe('the board', () => {
  it.for([
    ['Raspberry Pi Model B Rev 2', '1000000e'],
    ['Raspberry Pi Zero W Rev 1.1', '9000c1'],
    ['Raspberry Pi Zero 2 W Rev 1.0', '902120'],
    ['Raspberry Pi 3 Model B Plus Rev 1.3', 'a020d3'],
    ['Raspberry Pi 4 Model B Rev 1.4', 'd03114'],
    ['Raspberry Pi 400 Rev 1.0', 'c03130'],
  ])('may be a %s', ([model, revision]) => {
    expect(() => requireKnownPi(pi(model, revision))).not.toThrow();
  });

  it.for([
    ['Raspberry Pi 5 Model B Rev 1.0', 'd04170'],
    ['Raspberry Pi 500 Rev 1.0', 'd04190'],
    ['Raspberry Pi Compute Module 4S Rev 1.0', 'a03150'],
    ['Raspberry Pi 4 Model B', '0000'],
    ['Hardkernel ODROID-C2', '020b'],
  ])('may not be a %s (%s), which the library would take for another', ([model, revision]) => {
    expect(() => requireKnownPi(pi(model, revision))).toThrow(`this is a ${model}.`);
  });

  it('must be ARM, whatever its files say', () => {
    expect(() => requireKnownPi({ ...pi('Raspberry Pi 4', 'd03114'), arch: 'x64' })).toThrow();
  });

  it('is known from the device tree when cpuinfo has no revision', () => {
    expect(boardOf({ '/proc/device-tree/system/linux,revision': '\0\xd0\x31\x14' }).revision).toBe(0xd03114);
  });

  it('may keep its sound only when the panel leaves the PWM unit alone', () => {
    const board = boardOf({ '/proc/modules': 'cfg80211 9 1 - Live 0x0\nsnd_bcm2835 24576 0 - Live 0x0 (C)\n' });
    for (const mapping of ['regular', 'adafruit-hat-pwm']) {
      expect(() => requireSoundOff(panel({ mapping }), board)).toThrow('snd_bcm2835');
      expect(() => requireSoundOff(panel({ mapping, hardwarePulsing: false }), board)).not.toThrow();
    }
    expect(() => requireSoundOff(panel({ mapping: 'adafruit-hat' }), board)).not.toThrow();
    expect(() => requireSoundOff(panel(), boardOf({ '/proc/modules': 'snd 1 1 snd_bcm2835, Live' }))).not.toThrow();
  });
});

describe("against the library's own source", () => {
  it('each mapping takes the same pins', (context) => {
    needsAddon(context);
    const blocks = librarySource('hardware-mapping.c').split(/\.name\s*=\s*/);
    for (const mapping of hub75Section().shape.mapping.unwrap().options) {
      const block = blocks.find((text) => text.startsWith(`"${mapping}"`));
      const pins = [...block.matchAll(/GPIO_BIT\((\d+)\)/g)].map(([, pin]) => Number(pin));
      if (mapping === 'adafruit-hat-pwm') pins.push(4);
      const largest = panel({ mapping, rows: 64, parallel: block.includes('.p2_r1') ? 3 : 1 });
      expect(new Set(panelPins(largest)), mapping).toEqual(new Set(pins));
    }
  });
});

describe('the settings', () => {
  it('leave the fifth address line free unless more than 32 rows are scanned', () => {
    expect(panelPins(panel({ rows: 32 }))).not.toContain(15);
    expect(panelPins(panel({ rows: 64 }))).toContain(15);
    expect(scannedRows(panel({ rows: 64, multiplexing: 1 }))).toBe(32);
  });

  it.for([
    ['mapping: adafruit-hat, parallel: 2', /parallel.*one connector/],
    ['rows: 8, multiplexing: 9', /multiplexing.*8 rows/],
    ['rows: 31', /rows.*even/],
    ['slowdown: 6', /slowdown.*5/],
    ['chain: 3, arrangement: u', /arrangement.*even chain/],
    ['chain: 32, parallel: 3', /chain.*65,536/],
    ['mapping: adafruit', /mapping.*adafruit-hat/],
    ['rotate: 45', /rotate.*90/],
  ])('refuse %s, which would kill the driver or be ignored', async ([keys, message]) => {
    await expect(parseSettings(`outputs: [{kind: hub75, ${keys}}]`, 'settings', {})).rejects.toThrow(message);
  });
});

describe('dimming', () => {
  it("knows the dimmest colour that the library's bit planes light", () => {
    const row = (bits) => [100, 50, 30, 20, 10, 5, 1].map((brightness) => dimmestLitByte(brightness, bits));
    expect(row(11)).toEqual([1, 2, 2, 3, 6, 12, 57]);
    expect(row(7)).toEqual([18, 35, 59, 88, 175, undefined, undefined]);
  });

  it('never puts out a lit pixel, nor lights a dark one', () => {
    const cases = [fc.uint8Array({ minLength: 3, maxLength: 3 }), fc.double({ min: 0.1, max: 100, noNaN: true })];
    fc.assert(
      fc.property(...cases, fc.integer({ min: 1, max: 11 }), (colour, asked, pwmBits) => {
        const rgb = Uint8Array.of(...colour, 0, 0, 0);
        const floor = dimmestLitByte(createDimmer(panel({ pwmBits }))(rgb, asked), pwmBits);
        expect(Math.max(...rgb) >= floor).toBe(colour.some(Boolean));
        expect([...rgb.subarray(3)]).toEqual([0, 0, 0]);
      }),
    );
  });

  it('keeps the hue of what it lifts, and leaves the rest alone', () => {
    const rgb = Uint8Array.of(0, 10, 20, 200, 3, 0);
    expect(createDimmer(panel({ pwmBits: 8, brightness: 50 }))(rgb, 40)).toBe(20);
    expect([...rgb]).toEqual([0, 22, 43, 200, 3, 0]);
  });

  it('shows black at 0', () => {
    const rgb = Uint8Array.of(255, 255, 255);
    expect([createDimmer(panel())(rgb, 0), ...rgb]).toEqual([1, 0, 0, 0]);
  });

  it('holds a white panel to its current limit', () => {
    // A quarter of 4096 mA, and a quarter of full light is a lightness of 57.
    expect(createDimmer(panel({ maxMilliamps: 1024 }))(new Uint8Array(64 * 32 * 3).fill(255), 100)).toBe(57);
  });
});

describe("the driver's pipe", () => {
  const order = fc.record({ brightness: fc.integer({ min: 1, max: 100 }), rgb: fc.uint8Array({ minLength: 3 }) });

  it('carries a frame whole', () => {
    fc.assert(
      fc.property(order, ({ brightness, rgb }) => {
        expect(decodeFrame(encodeFrame(rgb, brightness))).toEqual({ brightness, rgb: Buffer.from(rgb) });
      }),
    );
  });

  it("takes none of the library's remarks for a reply", () => {
    fc.assert(fc.property(fc.string(), (text) => void expect(decodeEvent(text)).toBeUndefined()));
    expect(decodeEvent('{"kind":"sho')).toBeUndefined();
  });
});
