// Choosing LEDs to add: those that were found, a WLED address, the common HUB75 panels, and every other kind.
import type { Wled } from '../../../outputs/find-wled.ts';
import { HUB75_BOARDS, HUB75_PANELS, hub75Preset, wledPreset, ws2812Preset } from '../../../outputs/presets.ts';
import type { UsbLeds } from '../../../outputs/usb-leds.ts';
import { element } from '../dom.ts';
import type { ScreenBuilder, Setup } from './dialog.ts';
import { firstValueOf } from './field-schema.ts';
import { entrySlot, field } from './fields.ts';
import { kindOf, outputSchemas, schemaOfKind } from './outputs.ts';
import { askLine, button, choices, folded, heading, hint, rowButton } from './parts.ts';

type NewOutput = { kind: string };
export type AddOutput = (output: NewOutput) => Promise<void>;

export interface Discovered {
  wled: Wled[];
  usb: UsbLeds[];
}

/** The keys that decide which device it is and how large. The rest can wait until it lights. */
const FIRST_KEYS = ['host', 'size', 'board'];
const USB_KINDS = { framework: 'Framework LED module', multiverse: 'Pimoroni Unicorn' };

export const discover = ({ api }: Setup): Promise<Discovered> =>
  api.post<Discovered>('setup/discover', {}).catch(() => ({ wled: [], usb: [] }));

/** Asks for what cannot be found out, if there is anything. */
async function complete(setup: Setup, start: NewOutput, add: AddOutput, note = ''): Promise<void> {
  let output = start;
  const { properties = {}, required = [] } = schemaOfKind(setup, start.kind);
  const whole = {
    name: 'output',
    get: () => output,
    set(value: unknown) {
      output = value as NewOutput;
    },
  };
  const keys = FIRST_KEYS.filter((key) => key in properties);
  const screen: ScreenBuilder = () => ({
    title: `Add ${start.kind}`,
    content: [
      hint(note),
      ...keys.map((key) => field(properties[key]!, entrySlot(whole, key), required.includes(key), {})),
    ],
    action: { label: 'Add', run: () => add(output) },
  });
  return keys.length > 0 ? setup.push(screen) : add(start);
}

function addWled(setup: Setup, { host, name, count, size }: Wled, add: AddOutput): Promise<void> {
  if (size) return add(wledPreset(host, size));
  const height = Number.isInteger(Math.sqrt(count)) ? Math.sqrt(count) : count % 8 === 0 ? 8 : 1;
  const guess = count > 0 ? { width: count / height, height } : undefined;
  const note = `${name} has ${count} LEDs, and is not set up as a matrix. Say how many there are across and down.`;
  return complete(setup, wledPreset(host, guess), add, note);
}

function foundRows(setup: Setup, { wled, usb }: Discovered, add: AddOutput): Node[] {
  const rows = [
    ...wled.map((found) => {
      const size = found.size ? `${found.size.width}×${found.size.height}` : `${found.count} LEDs`;
      const remark = `WLED, ${size}, at ${found.host}`;
      return rowButton(found.name, remark, () => setup.attempt(() => addWled(setup, found, add)));
    }),
    ...usb.map((found) =>
      rowButton(USB_KINDS[found.kind], 'On USB', () => setup.attempt(() => complete(setup, found, add))),
    ),
  ];
  return rows.length > 0 ? rows : [hint('No WLED announces itself on this network.')];
}

function hub75Choices(setup: Setup, add: AddOutput): Node[] {
  let board: keyof typeof HUB75_BOARDS = 'bonnet';
  const boards = Object.entries(HUB75_BOARDS).map(([name, { title }]): [string, string] => [name, title]);
  const wiring = choices('Wiring', boards, board, (chosen) => {
    board = chosen as typeof board;
  });
  wiring.classList.add('stacked');
  const panels = HUB75_PANELS.map((panel) => {
    const label = `${panel.chain ? `${panel.chain} of ` : ''}${panel.width}×${panel.height}`;
    return button('', () => setup.attempt(() => add(hub75Preset(board, panel))), label);
  });
  return [heading('How it is wired'), wiring, heading('The panel'), element('div', 'tiles', ...panels)];
}

function otherKinds(setup: Setup, add: AddOutput): Node[] {
  // A port on USB is never typed: such boards are offered once they are plugged in.
  const schemas = outputSchemas(setup).filter((schema) => !(kindOf(schema) in USB_KINDS) && kindOf(schema) !== 'hub75');
  const rows = schemas.map((schema) => {
    const start = kindOf(schema) === 'ws2812' ? ws2812Preset({ width: 16, height: 16 }) : firstValueOf(schema);
    const choose = () => setup.attempt(() => complete(setup, start as NewOutput, add));
    return rowButton(kindOf(schema), schema.description ?? '', choose);
  });
  return [...rows, hint('A Framework module or a Pimoroni Unicorn is listed above once it is plugged in.')];
}

export function ledChooser(setup: Setup, add: AddOutput, discovered = discover(setup)): Node[] {
  const found = element('div', 'list', hint('Looking for WLED on your network…'));
  void discovered.then((devices) => found.replaceChildren(...foundRows(setup, devices, add)));
  const ask = (address: string) =>
    setup.attempt(async () => addWled(setup, await setup.api.post<Wled>('setup/wled', { address }), add));
  return [
    found,
    askLine('WLED address', "Or type WLED's address", 'Add', ask),
    folded('A HUB75 panel, if this is a Raspberry Pi', ...hub75Choices(setup, add)),
    folded('Other kinds', ...otherKinds(setup, add)),
  ];
}
