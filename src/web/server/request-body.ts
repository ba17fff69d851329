import * as z from 'zod';
import { UserError } from '../../base/errors.ts';
import { type Command, layerChoices, type Status } from '../../controls/controller.ts';

/** Text that is passed on as a name. */
export const plainText = (longest: number) =>
  z
    .string('Give it as text.')
    .regex(new RegExp(`^\\P{Cc}{1,${longest}}$`, 'u'), `Use 1 to ${longest} ordinary characters.`);

/** An object with the given keys and no others. Each key's error message is its remedy. */
export function parseBody<Shape extends z.ZodRawShape>(body: unknown, shape: Shape) {
  const result = z.strictObject(shape, `Send a JSON object with: ${Object.keys(shape).join(', ')}.`).safeParse(body);
  if (result.success) return result.data;
  const issue = result.error.issues[0]!;
  if (issue.code === 'unrecognized_keys') throw new UserError(`There is no "${issue.keys[0]}" to set.`, issue.message);
  throw new UserError(`The ${issue.path.join('.') || 'request body'} is not valid.`, issue.message);
}

export function parseDisplayChange(body: unknown, status: Status): Command {
  const layers = layerChoices(status);
  const { views } = status;
  const percent = 'Use a number from 0 to 100.';
  const change = parseBody(body, {
    layer: z.enum(layers, `Use one of: ${layers.join(', ')}.`).optional(),
    view: z.enum(views, `Use one of: ${views.join(', ')}.`).optional(),
    power: z.boolean('Use true or false.').optional(),
    brightness: z.number(percent).min(0, percent).max(100, percent).optional(),
  });
  return { kind: 'set', ...change };
}
