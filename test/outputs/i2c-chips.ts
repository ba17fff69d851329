/** Writes go to a register and those after it. Both chips keep their registers in pages. */
function pagedChip(lastRegister) {
  const chip = {
    powerUp() {
      Object.assign(chip, { pages: Array.from({ length: 12 }, () => new Uint8Array(256)), page: 0 });
    },
    store(register, values) {
      if (register + values.length - 1 > lastRegister(chip.page)) throw new Error(`Write past page ${chip.page}`);
      chip.pages[chip.page].set(values, register);
    },
  };
  chip.powerUp();
  return chip;
}

export function is31fl3741(address = 0x30) {
  const chip = pagedChip((page) => [179, 170, 179, 170, 0x3f][page]);
  let isUnlocked = false;
  const pair = (page) => [...chip.pages[page].subarray(0, 180), ...chip.pages[page + 1].subarray(0, 171)];
  return {
    address,
    powerUp: chip.powerUp,
    read: (register) => (register === 0xfc ? 2 * address : chip.pages[chip.page][register]),
    write([register, ...values]) {
      if (register === 0xfe) isUnlocked = values[0] === 0xc5;
      else if (register === 0xfd) [chip.page, isUnlocked] = [isUnlocked ? values[0] : chip.page, false];
      else if (chip.page === 4 && register === 0x3f && values[0] === 0xae) chip.powerUp();
      else chip.store(register, values);
    },
    /** The light of each of the 351 channels. */
    light() {
      const [configuration, globalCurrent] = chip.pages[4];
      const scaling = pair(2);
      return pair(0).map((pwm, channel) => ((configuration & 1) * pwm * scaling[channel] * globalCurrent) / 255 ** 2);
    },
  };
}

export function is31fl3731(address = 0x74) {
  const chip = pagedChip((page) => (page === 0x0b ? 0x0c : 0xb3));
  return {
    address,
    powerUp: chip.powerUp,
    read: (register) => chip.pages[chip.page][register],
    write([register, ...values]) {
      if (register === 0xfd) chip.page = values[0];
      else chip.store(register, values);
    },
    /** The light of each of the 144 channels. */
    light() {
      const control = chip.pages[0x0b];
      const frame = chip.pages[control[0x01]];
      const isShowing = control[0x00] === 0 && control[0x0a] === 1;
      const isEnabled = (channel) => frame[channel >> 3] & (1 << (channel & 7));
      return Array.from({ length: 144 }, (_, channel) => (isShowing && isEnabled(channel) ? frame[0x24 + channel] : 0));
    },
  };
}
