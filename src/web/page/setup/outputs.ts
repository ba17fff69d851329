// The outputs in the settings, as the page reads them.
import type { FormSchema } from '../../../controls/settings-form.ts';
import type { OutputSettings } from '../../../outputs/settings/outputs.ts';
import type { Setup } from './dialog.ts';
import { formsOf } from './field-schema.ts';

export const outputsOf = (setup: Setup) => (setup.settings().values.outputs ?? []) as OutputSettings[];

/** The positions of the outputs that are LEDs, and not a file or a terminal. */
export const ledOutputs = (setup: Setup) =>
  outputsOf(setup).flatMap((output, index) => ('rotate' in output ? index : []));

export const outputSchemas = (setup: Setup): FormSchema[] =>
  formsOf(setup.settings().schema.properties!.outputs!.items!);

export const kindOf = (schema: FormSchema) => String(schema.properties?.kind?.const);

export const schemaOfKind = (setup: Setup, kind: string) => outputSchemas(setup).find((each) => kindOf(each) === kind)!;

export function outputName(output: OutputSettings): string {
  if (output.kind === 'hub75') return `hub75, ${output.cols}×${output.rows}`;
  return 'host' in output ? `${output.kind} ${output.host}` : output.kind;
}

/** What is wrong with the nth output, if anything. */
export const faultOf = (setup: Setup, index: number) => setup.status()?.outputs[index]?.error ?? '';

/** Adds an output, and gives its position. A device that is there already keeps its other settings. */
export async function addOutput(setup: Setup, output: object): Promise<number> {
  const deviceOf = ({ kind, host, path, bus }: Record<string, unknown>) => String([kind, host, path, bus]);
  const outputs = outputsOf(setup);
  const known = outputs.findIndex((each) => deviceOf(each) === deviceOf({ ...output }));
  const index = known < 0 ? outputs.length : known;
  const changes = Object.entries(output).map(([key, value]) => ({
    path: ['outputs', index, key],
    value: value ?? null,
  }));
  await setup.save('change', { changes });
  return index;
}
