// The list of outputs, and the screens that add and change one.
import { element } from '../dom.ts';
import type { Screen, ScreenBuilder, Setup } from './dialog.ts';
import { sectionFields } from './fields.ts';
import { createForm } from './form.ts';
import { ledChooser } from './led-chooser.ts';
import { addOutput, faultOf, ledOutputs, outputName, outputsOf, schemaOfKind } from './outputs.ts';
import { button, hint, rowButton } from './parts.ts';
import { askAboutPattern } from './pattern-questions.ts';

export const LEDS = 'LEDs';

const outputScreen =
  (index: number): ScreenBuilder =>
  (setup) => {
    const output = outputsOf(setup)[index];
    if (!output) return { title: LEDS, content: [hint('This output is no longer in the settings.')] };
    const { box, slotAt, discard } = createForm(setup);
    box.append(...sectionFields(schemaOfKind(setup, output.kind), slotAt(['outputs', index]), {}));
    const fault = element('p', 'fault');
    const check = () => setup.attempt(() => askAboutPattern(setup, index, setup.back));
    const remove = () =>
      setup.attempt(async () => {
        await setup.save('change', { changes: [{ path: ['outputs', index], value: null }] });
        await setup.back();
      });
    const checking = ledOutputs(setup).includes(index) ? [button('', check, 'Check the picture')] : [];
    return {
      title: outputName(output),
      content: [fault, element('div', 'line', ...checking, button('quiet', remove, 'Remove')), box],
      refresh: () => fault.replaceChildren(faultOf(setup, index)),
      discard,
    };
  };

function addScreen(setup: Setup): Screen {
  async function add(output: object): Promise<void> {
    const index = await addOutput(setup, output);
    await setup.backTo(ledsScreen);
    await askAboutPattern(setup, index, () => setup.backTo(ledsScreen));
  }
  return { title: 'Add LEDs', content: ledChooser(setup, add) };
}

export function ledsScreen(setup: Setup): Screen {
  const rows = outputsOf(setup).map((output, index) =>
    rowButton(outputName(output), '', () => setup.attempt(() => setup.push(outputScreen(index)))),
  );
  return {
    title: LEDS,
    content: rows.length > 0 ? rows : [hint('There are none yet.')],
    action: { label: 'Add LEDs', run: () => setup.push(addScreen) },
    refresh() {
      for (const [index, row] of rows.entries()) {
        const state = setup.status()?.outputs[index]?.state === 'ok' ? 'Working' : 'Starting';
        row.lastElementChild!.textContent = faultOf(setup, index) || state;
        row.lastElementChild!.className = faultOf(setup, index) && 'fault';
      }
    },
  };
}
