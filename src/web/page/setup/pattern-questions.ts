// Shows the test pattern on some LEDs, asks what is seen, and mends their settings from the answers.

import {
  deviceSize,
  mendColourOrder,
  mendOrientation,
  ORIENTATIONS,
  type Orientation,
  seenAs,
} from '../../../outputs/mend-pattern.ts';
import type { SettingsOfKind } from '../../../outputs/settings/outputs.ts';
import { testPattern } from '../../../outputs/test-pattern.ts';
import { type Size, writtenSize } from '../../../region/panel-size.ts';
import type { Frame } from '../../../render/frame.ts';
import { element } from '../dom.ts';
import type { Screen, ScreenBuilder, Setup } from './dialog.ts';
import { faultOf, outputsOf, schemaOfKind } from './outputs.ts';
import { button, heading, hint, ledPicture, rowButton } from './parts.ts';

type Leds = Orientation & { kind: string; rgbOrder?: string; serpentine?: boolean };
type Mend = Record<string, unknown>;

const PICTURE_SIDE = 96;
/** Stands for any colour, in a picture that asks only about shapes. */
const DIM_BLUE = [44, 52, 84];
/** In the order of ORIENTATIONS. */
const ORIENTATION_WORDS = [
  'Upright',
  'Turned right',
  'Upside down',
  'Turned left',
  'Mirrored',
  'Mirrored, upside down',
  'Mirrored, turned right',
  'Mirrored, turned left',
];
const COLOUR_ORDERS = ['RGB', 'GRB', 'BGR', 'RBG', 'GBR', 'BRG'];
const COLOUR_WORDS: Record<string, string> = { R: 'red', G: 'green', B: 'blue' };
const DARK_ADVICE = 'Check its power. In WLED, allow "Receive UDP realtime" under Sync Interfaces.';

/** LEDs with another colour order show the bars in another order, which would point to the wrong picture. */
function withoutColours(frame: Frame): Frame {
  const rgb = frame.rgb.slice();
  for (let at = 0; at < rgb.length; at += 3) {
    if (rgb[at] !== rgb[at + 1] || rgb[at] !== rgb[at + 2]) rgb.set(DIM_BLUE, at);
  }
  return { ...frame, rgb };
}

const after = <Value>(list: Value[], value: Value) => list[(list.indexOf(value) + 1) % list.length];

/** What to try next on a HUB75 panel. Which value is right cannot be seen, so each tap goes on to another. */
function panelFaults(panel: SettingsOfKind<'hub75'>): [seen: string, mend: Mend][] {
  const { panelType, rowAddressType, multiplexing, slowdown = 2 } = panel;
  const rows = rowAddressType < 4 && multiplexing === 0;
  return [
    ['It stays dark', { panelType: after([undefined, 'FM6126A', 'FM6127'], panelType) }],
    [
      'Bands of rows are misplaced',
      rows ? { rowAddressType: rowAddressType + 1 } : { rowAddressType: 0, multiplexing: (multiplexing + 1) % 21 },
    ],
    ['Pixels sparkle or smear', { slowdown: (slowdown % 5) + 1 }],
  ];
}

const inWords = (mend: Mend) =>
  Object.entries(mend)
    .map(([key, value]) => `${key}: ${value ?? 'none'}`)
    .join(', ');

/** `finish` is called when both questions are answered, and at once for an output that is no grid of LEDs. */
export async function askAboutPattern(setup: Setup, index: number, finish: () => unknown): Promise<void> {
  const leds = () => outputsOf(setup)[index] as Leds;
  const showPattern = (output: number | null) => setup.api.post<{ size: Size | null }>('setup/pattern', { output });
  let ending: Promise<unknown> = Promise.resolve();
  let isAsking = false;

  async function mend(values: Mend): Promise<void> {
    const differing = Object.entries(values).filter(([key, value]) => leds()[key as keyof Leds] !== value);
    const changes = differing.map(([key, value]) => ({ path: ['outputs', index, key], value: value ?? null }));
    if (changes.length > 0) await setup.save('change', { changes });
  }

  const answer = (values: Mend, next: () => unknown) => () => setup.attempt(() => mend(values).then(next));

  const picture = (frame: Frame, words: string, onclick: () => unknown) =>
    button('picture', onclick, element('span', 'mount', ledPicture(frame, PICTURE_SIDE)), words);

  function question(title: string, ask: (size: Size) => Node[]): ScreenBuilder {
    return async (): Promise<Screen> => {
      isAsking = true;
      await ending;
      const { size } = await showPattern(index);
      const fault = element('p', 'fault');
      return {
        title,
        content: size ? [fault, ...ask(size)] : [hint('These LEDs are no longer in the settings.')],
        action: { label: 'Skip', run: finish, isAside: true },
        refresh: () => fault.replaceChildren(faultOf(setup, index)),
        leave() {
          isAsking = false;
          // The next question, if there is one, has begun by then, and the map must not flash up between the two.
          ending = Promise.resolve().then(() => (isAsking ? undefined : showPattern(null).catch(() => {})));
        },
      };
    };
  }

  function wiringAnswers(size: Size): Node[] {
    const output = outputsOf(setup)[index]!;
    const again = () => setup.replace();
    if (output.kind === 'hub75') {
      return panelFaults(output).map(([seen, values]) =>
        rowButton(seen, `Try ${inWords(values)}`, answer(values, again)),
      );
    }
    const pattern = testPattern(size);
    const zigzag = answer({ serpentine: !leds().serpentine }, again);
    const pictures = [picture(seenAs(pattern, { serpentine: true }), 'Every second line is backwards', zigzag)];
    if (hasOwnSize() && size.width !== size.height) {
      // The LEDs run in columns, so the device's own rows are the picture's columns.
      const turned = { ...leds(), rotate: ((leds().rotate + 90) % 360) as Orientation['rotate'] };
      const swap = answer({ rotate: turned.rotate, size: writtenSize(deviceSize(size, turned)) }, again);
      const inColumns = seenAs({ ...pattern, width: size.height, height: size.width }, { rotate: 90, flipY: true });
      pictures.push(picture(inColumns, 'It is cut into stripes', swap));
    }
    const dark = rowButton('It stays dark', '', () =>
      setup.say(output.kind === 'wled' ? DARK_ADVICE : 'Check its power and cable.'),
    );
    return [element('div', 'pictures', ...pictures), dark];
  }

  const hasOwnSize = () => 'size' in schemaOfKind(setup, leds().kind).properties!;

  const whichColours = question('Which colours?', (size) => {
    const pictures = COLOUR_ORDERS.map((colours) => {
      const words = Array.from(colours, (letter) => COLOUR_WORDS[letter]).join(', ');
      const mended = { rgbOrder: mendColourOrder(leds().rgbOrder!, colours) };
      return picture(seenAs(testPattern(size), { colours }), words, answer(mended, finish));
    });
    const askAgain = () => setup.attempt(() => setup.replace(whichWayUp));
    return [
      hint('The F should be upright now. Tap the picture whose three bars are in the order of yours.'),
      element('div', 'pictures', ...pictures),
      rowButton('The F is not upright', 'Ask me again', askAgain),
    ];
  });

  const whichWayUp: ScreenBuilder = question('Which do you see?', (size) => {
    const next = () => (leds().rgbOrder ? setup.replace(whichColours) : finish());
    const pictures = ORIENTATIONS.map((seen, n) => {
      const mended = mendOrientation(leds(), seen);
      // Without a size of their own, turned LEDs would be sent a map of the old shape.
      const isTurned = mended.rotate % 180 !== leds().rotate % 180;
      const ownSize = isTurned && hasOwnSize() && { size: writtenSize(deviceSize(size, leds())) };
      return picture(
        seenAs(withoutColours(testPattern(size)), seen),
        ORIENTATION_WORDS[n]!,
        answer({ ...mended, ...ownSize }, next),
      );
    });
    return [
      hint(
        'Your LEDs show a test pattern. Tap the picture whose white F lies like theirs. Ignore the coloured bars for now.',
      ),
      element('div', 'pictures', ...pictures),
      heading('None of these'),
      ...wiringAnswers(size),
    ];
  });

  if ((await showPattern(index)).size) await setup.push(whichWayUp);
  else await finish();
}
