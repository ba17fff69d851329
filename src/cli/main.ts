import { existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { messageOf, UserError } from '../base/errors.ts';
import { printable } from '../base/log.ts';
import { packagePath } from '../base/package-files.ts';

/** Each has a file in commands/, whose default export adds its arguments, options and action. */
const COMMANDS = {
  run: 'show the live map',
  status: 'say what the running map shows, its outlook and its faults',
  link: 'print the link that signs a phone in to the page',
  precompute: 'make a region from a place name, a boundary file or a box',
  places: 'search the built-in place names',
  render: 'write the map to a .png, .gif, .json or .geojson file',
  export: 'write the map as a static site',
  import: 'convert the config.txt of rpi-led-weather',
  'test-pattern': 'check the orientation and colours of the LEDs',
  doctor: 'check the whole set-up, and say how to mend it',
  'install-service': 'start the map at boot, with systemd',
};

function nextStep(): string {
  return existsSync('weathergrid.yaml')
    ? '\nNext: "weathergrid run" starts the map of this folder, and "weathergrid status" says how it is doing.'
    : '\nNext: "weathergrid run" shows a map, and the address of a page on which you choose your place and your LEDs.';
}

async function main(words: string[]): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('weathergrid')
    .description(description)
    .version(version)
    .option('-c, --config <file>', 'the settings file, whose folder is the home (default: ./weathergrid.yaml)')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.');
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    // Only the command in use is loaded, to keep the start quick and the service small.
    if (words.includes(name)) (await import(`./commands/${name}.ts`)).default(command);
  }
  if (words.length === 0) program.addHelpText('afterAll', nextStep);
  await program.parseAsync(words, { from: 'user' });
}

function report(error: unknown): void {
  const lines =
    error instanceof UserError
      ? [...error.message.split('\n'), ...error.remedy.split('\n')]
      : [`Unexpected failure: ${messageOf(error)}`, 'Set WEATHERGRID_DEBUG=1 to see where it happened.'];
  console.error(lines.map(printable).join('\n'));
  if (process.env.WEATHERGRID_DEBUG) console.error(error);
  process.exitCode = 1;
}

// A reader that has gone, as after `| head`, is no failure of ours.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

void main(process.argv.slice(2)).catch(report);
