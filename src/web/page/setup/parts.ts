// The pieces that the screens of set-up are built from.
import type { Frame } from '../../../render/frame.ts';
import { element } from '../dom.ts';
import { drawLeds, drawPixels, fitPitch } from '../led-canvas.ts';

type Child = Node | string;

export function control<Tag extends 'input' | 'select' | 'option' | 'button' | 'canvas' | 'form' | 'datalist'>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (className: string, onclick: () => unknown, ...children: Child[]) =>
  control('button', { type: 'button', className, onclick }, ...children);

/** A button that shows only a sign, and so needs words for a screen reader. */
export const signButton = (sign: string, ariaLabel: string, onclick: () => unknown) =>
  Object.assign(button('quiet sign', onclick, sign), { ariaLabel });

/** A wide button in a list, with a remark below its title. */
export const rowButton = (title: string, remark: string, onclick: () => unknown) =>
  button('row', onclick, element('span', '', title), element('small', '', remark));

export const hint = (text = '') => element('p', 'hint', text);

export const heading = (text: string) => element('h3', 'legend', text);

export const folded = (title: string, ...children: Child[]) =>
  element('details', 'folded', element('summary', '', title), ...children);

/** Radio buttons, as `[value, label]`. */
export function choices(
  name: string,
  options: [string, string][],
  chosen: string | undefined,
  choose: (value: string) => void,
) {
  const labels = options.map(([value, label]) => {
    const radio = control('input', { type: 'radio', name, value, checked: value === chosen });
    radio.onchange = () => choose(value);
    return element('label', '', radio, element('span', '', label));
  });
  return Object.assign(element('div', 'choices', ...labels), { role: 'radiogroup', ariaLabel: name });
}

/** A line to type on, with the button that sends it. */
export function askLine(label: string, placeholder: string, action: string, send: (text: string) => unknown) {
  const input = control('input', { type: 'text', ariaLabel: label, placeholder, autocapitalize: 'off' });
  const form = control('form', { className: 'line' }, input, control('button', {}, action));
  form.onsubmit = (event) => {
    event.preventDefault();
    if (input.value.trim()) send(input.value.trim());
  };
  return form;
}

/** A frame as LEDs, as large as fits a square of `side` CSS pixels. */
export function ledPicture(frame: Frame, side: number): HTMLCanvasElement {
  const canvas = control('canvas', { className: 'led-picture' });
  const pixels = control('canvas', {});
  const pitch = fitPitch(frame, { width: side, height: side });
  drawPixels(pixels, frame);
  drawLeds(canvas, pixels, pitch);
  canvas.style.width = `${frame.width * pitch}px`;
  return canvas;
}
