import { parse } from 'yaml';
import * as z from 'zod';
import { UserError } from '../base/errors.ts';
import { refuseNewerFormat } from '../base/format-version.ts';
import { SETTINGS_VERSION, type Settings, settingsSchema } from './schema.ts';

export type Environment = Record<string, string | undefined>;

/** Validates the text of a settings file, with the environment's overrides. `name` is for messages. */
export async function parseSettings(text: string, name: string, env: Environment): Promise<Settings> {
  const input = parse(text) ?? {};
  refuseNewerFormat(name, input.version, SETTINGS_VERSION);
  if (env.WEATHERGRID_API_KEY) input.provider = { ...input.provider, apiKey: env.WEATHERGRID_API_KEY };
  if (env.WEATHERGRID_PROVIDER_URL) input.provider = { ...input.provider, url: env.WEATHERGRID_PROVIDER_URL };
  if (env.WEATHERGRID_PORT) input.web = { ...input.web, port: Number(env.WEATHERGRID_PORT) };
  if (env.WEATHERGRID_TOKEN) input.web = { ...input.web, token: env.WEATHERGRID_TOKEN };
  const result = settingsSchema.safeParse(input);
  if (!result.success) throw new UserError(`${name}: ${z.prettifyError(result.error)}`, 'See docs/settings.md.');
  return result.data;
}
