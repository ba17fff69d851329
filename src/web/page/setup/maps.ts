// The screens for a new map, and for the saved ones.
import type { FormSchema } from '../../../controls/settings-form.ts';
import { writtenSize } from '../../../region/panel-size.ts';
import type { SavedRegion } from '../../../region/saved-regions.ts';
import { element } from '../dom.ts';
import type { Screen, Setup } from './dialog.ts';
import { groupForm } from './form.ts';
import type { GroupedKey } from './grouped-keys.ts';
import { ledOutputs } from './outputs.ts';
import { choices, control, heading, rowButton, signButton } from './parts.ts';
import { createPlacePicker } from './place-picker.ts';

export const SAVED_MAPS = 'Saved maps';

const COMMON_SIZES = ['16x16', '32x32', '32x64', '64x32', '64x64', '128x64'];

export function newMapScreen(setup: Setup): Screen {
  const sideInput = (valueAsNumber: number) =>
    control('input', { type: 'number', inputMode: 'numeric', valueAsNumber });
  const width = sideInput(setup.settings().size.width);
  const height = sideInput(setup.settings().size.height);
  const size = () => ({ width: width.valueAsNumber, height: height.valueAsNumber });
  const picker = createPlacePicker(setup, size, setup.map()?.look.units.wind === 'mph' ? 'mi' : 'km');
  const options = COMMON_SIZES.map((common): [string, string] => [common, common.replace('x', '×')]);
  const common = choices('Size', options, writtenSize(size()), (chosen) => {
    [width.value, height.value] = chosen.split('x') as [string, string];
    picker.showAgain();
  });
  common.classList.add('sizes');
  width.oninput = picker.showAgain;
  height.oninput = picker.showAgain;
  const own = element('div', 'line', element('label', 'line', width, 'wide'), element('label', 'line', height, 'high'));
  // LEDs decide the size themselves.
  const sizing = ledOutputs(setup).length > 0 ? [] : [heading('Size in pixels'), common, own];
  async function run(): Promise<void> {
    await setup.save('change', { map: await picker.chosen() });
    await setup.back();
  }
  return { title: 'New map', content: [...picker.content, ...sizing], action: { label: 'Show this map', run } };
}

export async function savedMapsScreen(setup: Setup): Promise<Screen> {
  const regions = await setup.api.post<SavedRegion[]>('setup/regions', {});
  const { region: shown, rotateRegions } = setup.settings().values as {
    region: string;
    rotateRegions?: { regions: string[] };
  };
  const thenShowAgain = (save: () => Promise<void>) => () => setup.attempt(() => save().then(() => setup.replace()));

  const rows = regions.map(({ name, title, isBuiltIn }) => {
    const show = thenShowAgain(() => setup.save('change', { changes: [{ path: ['region'], value: name }] }));
    const remove = thenShowAgain(() => setup.save('delete', { name }));
    return element(
      'div',
      'entry',
      Object.assign(rowButton(title, name, show), { ariaCurrent: String(name === shown) }),
      Object.assign(signButton('×', `Delete ${name}`, remove), { disabled: isBuiltIn || name === shown }),
    );
  });

  /** The list above stands for `region`, and the timer chooses among the others. */
  function adapt({ schema }: GroupedKey): FormSchema | undefined {
    const list = schema.properties?.regions;
    // The timer starts with the first, which should be one that the user made.
    const ownFirst = [...regions].sort((a, b) => Number(a.isBuiltIn) - Number(b.isBuiltIn));
    const others = ownFirst.map(({ name }) => name).filter((name) => name !== shown);
    const items = { enum: [...new Set([...others, ...(rotateRegions?.regions ?? [])])] };
    if (!list || items.enum.length === 0) return undefined;
    return { ...schema, properties: { ...schema.properties, regions: { ...list, items } } };
  }

  const form = groupForm(setup, SAVED_MAPS, adapt);
  return { ...form, content: [...rows, ...form.content] };
}
