import { UserError } from '../../base/errors.ts';
import { type Command, layerChoices, type Status } from '../controller.ts';

/** Each is the NAME of a topic `NAME/set`. */
export const COMMAND_NAMES = ['power', 'brightness', 'layer', 'view', 'action'] as const;
export type CommandName = (typeof COMMAND_NAMES)[number];

const ACTIONS = ['press', 'long-press', 'refresh'] as const;
const ON = ['on', 'true', '1'];
const OFF = ['off', 'false', '0'];
const LONGEST_PAYLOAD = 40;

/** The saved region that a message on `region/set` names. */
export function parseRegion(payload: Buffer, names: string[]): string {
  const text = payload.toString('utf8', 0, 2 * LONGEST_PAYLOAD).trim();
  const name = names.find((each) => each === text) ?? names.find((each) => each.toLowerCase() === text.toLowerCase());
  if (name) return name;
  throw new UserError(`"${text}" is not a saved region.`, `Send one of ${names.join(', ')}.`);
}

/** The command that a message stands for. Throws a UserError for any other message. */
export function parseCommand(name: CommandName, payload: Buffer, status: Status): Command {
  const text = payload.toString('utf8', 0, LONGEST_PAYLOAD);
  const word = payload.length > LONGEST_PAYLOAD ? '' : text.trim().toLowerCase();
  const refuse = (wanted: string): never => {
    throw new UserError(`"${text}" is not a valid ${name}.`, `Send ${wanted}.`);
  };
  const oneOf = <Word extends string>(words: readonly Word[]) =>
    words.find((each) => each.toLowerCase() === word) ?? refuse(`one of ${words.join(', ')}`);
  switch (name) {
    case 'power':
      if (word === 'toggle') return { kind: 'set', power: !status.power };
      return { kind: 'set', power: ON.includes(word) || (OFF.includes(word) ? false : refuse('ON, OFF or TOGGLE')) };
    case 'brightness':
      if (!/^\d+(\.\d+)?$/.test(word) || Number(word) > 100) refuse('a number from 0 to 100');
      return { kind: 'set', brightness: Math.ceil(Number(word)) };
    case 'layer':
      return { kind: 'set', layer: oneOf(layerChoices(status)) };
    case 'view':
      return { kind: 'set', view: oneOf(status.views) };
    case 'action':
      return { kind: oneOf(ACTIONS) };
  }
}
