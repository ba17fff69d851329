import { type Command, Option } from 'commander';
import { printable } from '../../base/log.ts';
import { type Home, openHome } from '../../config/home.ts';
import { OVERRIDES } from '../../config/parse.ts';
import { chooseUser, installService, thisMachine, uninstallService } from '../../system/install.ts';
import { planUnit, unitText } from '../../system/unit-file.ts';
import { configOption } from '../context.ts';

interface Options {
  print?: boolean;
  uninstall?: boolean;
  user?: string;
}

/** What would work from this terminal but not from a service. */
function notesOn({ settings, isConfigured, dir }: Home): string[] {
  const notes = OVERRIDES.filter(({ variable }) => process.env[variable]).map(
    ({ variable, section, key }) => `The service will not see ${variable}. Put ${section}.${key} in the settings.`,
  );
  if (!isConfigured) notes.push(`There is no weathergrid.yaml in ${dir}, so the service will show the default map.`);
  else if (!settings.outputs?.some(({ kind }) => kind !== 'terminal')) {
    notes.push('The settings name no LEDs under outputs, and a service has no terminal.');
  }
  return notes;
}

async function install(command: Command, options: Options): Promise<void> {
  const machine = options.print ? undefined : thisMachine();
  // With no environment, as the service will read them.
  const home = await openHome(configOption(command), {});
  const user = chooseUser(home.dir, options.user, process.env);
  for (const note of notesOn(home)) console.error(printable(`Note: ${note}`));
  if (!machine) return void process.stdout.write(unitText(planUnit(home, user)));
  const path = await installService(home, user, machine);
  console.log(`Installed ${path}. The map is running as ${user}, and will start at every boot.
  Its log:         journalctl -u weathergrid -f
  Its page:        weathergrid link
  To remove it:    sudo weathergrid install-service --uninstall`);
}

async function uninstall(): Promise<void> {
  const wasThere = await uninstallService(thisMachine());
  console.log(wasThere ? 'Removed the service. Your settings, regions and cache remain.' : 'No service is installed.');
}

export default function define(command: Command): void {
  command
    .option('--print', 'only show the unit, and change nothing')
    .option('--user <name>', "who the service runs as (default: the home's owner, or whoever ran sudo)")
    .addOption(new Option('--uninstall', 'stop the service and remove it').conflicts(['print', 'user']))
    .action((options: Options) => (options.uninstall ? uninstall() : install(command, options)));
}
