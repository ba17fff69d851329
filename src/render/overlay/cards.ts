import type { Layer } from '../layers.ts';
import { BOTH, HIGH, LOW, NAME, type Phase } from '../motion/switch.ts';
import { bitmap, column, type Figure, fits, lines, padded, row, type Size, text } from './figure.ts';
import { fontsFor, NARROW, SMALL } from './font.ts';
import { type Label, type Legend, legendForms, legible } from './legend.ts';
import { INK } from './words.ts';

/** A figure that shows in the middle of the panel for a while after a change of layer. */
export interface Card {
  phase: Phase;
  figure: Figure;
}

/** A layer's icon and name, or as much of them as fits. A long name is used only where it leaves the map in sight. */
export function nameCard({ icon, accent }: Layer, names: string[], panel: Size): Card {
  const [font = SMALL] = fontsFor(panel);
  const iconAt = (zoom: number) => bitmap(icon, INK, zoom, accent);
  const beside = names.map((name) => row([iconAt(font.zoom), text(name, INK, font)], 3 * font.zoom, 0.5));
  const above = [SMALL, NARROW].map((small) => column([iconAt(1), text(names.at(-1)!, INK, small)], 2, 0.5));
  const figure =
    beside.find((form) => fits(form, { ...panel, width: panel.width * 0.65 })) ??
    [beside.at(-1)!, ...above].find((form) => fits(form, panel));
  return { phase: NAME, figure: figure ?? padded(iconAt(1), 2) };
}

/** The legend as a whole if it fits the panel, else one number after the other. */
export function legendCards(legend: Legend, panel: Size): Card[] {
  const cardOf = (phase: Phase, forms: Figure[]) => {
    const figure = forms.find((form) => fits(form, panel));
    return figure ? [{ phase, figure }] : [];
  };
  const alone = (label: Label) => {
    const colour = legible(label.colour);
    return [text(label.text, colour, SMALL), lines([...label.text], colour, SMALL)];
  };
  const whole = cardOf(
    BOTH,
    legendForms(panel).map((form) => form(legend)),
  );
  return whole.length > 0 ? whole : [...cardOf(LOW, alone(legend.low)), ...cardOf(HIGH, alone(legend.high))];
}
