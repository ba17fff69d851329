// The fields of CAP, which both services use.
import { printable } from '../../../base/log.ts';
import { type Alert, SEVERITIES, type Severity } from '../../model/alerts.ts';

/** The values of one field. Some, such as `category`, repeat. */
export type Fields = (name: string) => string[];

/** One line of plain text, of at most `longest` characters; null when there is none. Markup stays as it is written. */
export function textOf(value: string | undefined, longest: number): string | null {
  const line = printable(value ?? '')
    .replace(/\s+/g, ' ')
    .trim();
  return line.length > longest ? `${line.slice(0, longest - 1).replace(/\p{Cs}$/u, '')}…` : line || null;
}

/** Undefined for a field that is absent. A time without an offset could be hours out, so it is refused. */
export function timeOf(fields: Fields, name: string): number | undefined {
  const [text] = fields(name);
  if (text === undefined) return undefined;
  const time = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:?\d\d)$/.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(time)) throw new Error(`its "${name}" is not a time`);
  return time;
}

export const isAnyOf = (values: string[], ...wanted: string[]) =>
  values.some((value) => wanted.includes(value.toLowerCase()));

/** False for a test or a drill. Throws for a status that CAP does not have, since that could be a real alert. */
export function isActual(status: string[]): boolean {
  if (!isAnyOf(status, 'actual', 'exercise', 'system', 'test', 'draft')) throw new Error('it has no valid status');
  return isAnyOf(status, 'actual');
}

/** Issuers often end an alert with a message that looks live but for one of these. */
export const isCalledOff = (urgency: string[], responses: string[]) =>
  isAnyOf(urgency, 'past') || isAnyOf(responses, 'allclear');

export const isWeather = (categories: string[]) => categories.length === 0 || isAnyOf(categories, 'met');

export const severityOf = (fields: Fields): Severity =>
  SEVERITIES.find((severity) => isAnyOf(fields('severity'), severity)) ?? 'unknown';

export const idOf = (value: string | undefined) => textOf(value, 300);

export function wordsOf(
  fields: Fields,
  defaults: { event?: string; sender: string },
): Pick<Alert, 'event' | 'headline' | 'description' | 'instruction' | 'sender'> {
  const event = textOf(fields('event')[0] ?? defaults.event ?? fields('headline')[0], 120);
  if (!event) throw new Error('it names no event');
  return {
    event,
    headline: textOf(fields('headline')[0], 300),
    description: textOf(fields('description')[0], 4000),
    instruction: textOf(fields('instruction')[0], 2000),
    sender: textOf(fields('senderName')[0], 120) ?? textOf(defaults.sender, 120) ?? '',
  };
}
