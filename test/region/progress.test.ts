import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createLog } from '../../src/base/log.ts';
import { withProgress } from '../../src/cli/progress.ts';
import { COMMAND, temporaryHome, until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { startWeatherServer } from '../support/weather-server.ts';

const ERASE = '\r\x1b[K';

function fakeTerminal(traits = {}, kind = 'xterm') {
  vi.stubEnv('TERM', kind);
  onTestFinished(() => void vi.unstubAllEnvs());
  const writes = [];
  return { isTTY: true, columns: 80, writes, write: (text) => writes.push(text), ...traits };
}

test('the line makes way for the log, and is erased before an error', async () => {
  const terminal = fakeTerminal();
  const failing = withProgress(async ({ show, logAbove }) => {
    show('Reading a\x1bb');
    logAbove(createLog((_, line) => terminal.write(`${line}\n`))).problem('net', 'It is slow.');
    show('Drawing', 1, 3);
    throw new Error('It failed.');
  }, terminal);
  await expect(failing).rejects.toThrow('It failed.');
  expect(terminal.writes.join('').split(ERASE)).toEqual([
    '',
    'Reading a b...',
    'It is slow.\nReading a b...',
    'Drawing [##########....................] 1 of 3',
    '',
  ]);
});

test('a count is written once for each per cent, and never wraps', async () => {
  const terminal = fakeTerminal({ columns: 30 });
  await withProgress(async ({ show }) => {
    for (let done = 0; done < 5000; done++) show('Reading', done, 5000);
    show('東'.repeat(20));
  }, terminal);
  expect(terminal.writes.length).toBe(102);
  expect(terminal.writes.slice(-3)).toEqual([`${ERASE}Reading: 4950 of 5000`, ERASE + '東'.repeat(14), ERASE]);
});

test.each([
  ['a pipe', { isTTY: undefined }, 'xterm'],
  ['a terminal that cannot erase', {}, 'dumb'],
])('%s gets nothing', async (_, traits, kind) => {
  const terminal = fakeTerminal(traits, kind);
  await withProgress(async ({ show }) => show('Reading', 1, 2), terminal);
  expect(terminal.writes).toEqual([]);
});

test('the commands name their steps on a terminal, and leave only their results on it', async (context) => {
  const program = needsProgram(context, 'tmux');
  const server = await startWeatherServer();
  const home = temporaryHome();
  home.configure({ region: 'map', layers: ['temperature', 'wind'], provider: server.provider });
  const square = (x) => ({
    type: 'Polygon',
    coordinates: [
      [
        [x, 45],
        [x + 1, 45],
        [x + 1, 46],
        [x, 46],
      ],
    ],
  });
  home.write('two.json', JSON.stringify([square(6), square(7)]));
  const commands = [
    'precompute map --boundary two.json --size 24x16 --heights',
    'render -o a.gif --scale 1',
    'export site',
  ];
  const script = commands.map((words) => `'${process.execPath}' '${COMMAND}' ${words}`).join('; ');
  const env = { PATH: process.env.PATH, LANG: 'C.UTF-8', SHELL: '/bin/sh', WEATHERGRID_PROVIDER_URL: server.url };
  const tmux = (...words) =>
    execFileSync(program, ['-u', '-S', home.path('tmux'), '-f', '/dev/null', ...words], {
      cwd: home.dir,
      env,
    }).toString();
  tmux('new', '-d', '-x', '100', '-y', '40', `read go; ${script}; echo "exit $?"; cat`);
  onTestFinished(() => void tmux('kill-server'));
  tmux('pipe-pane', `cat > '${home.path('written')}'`);
  tmux('send-keys', 'Enter');
  await until(() => home.read('written').includes('exit '));

  const steps = [
    'Reading two.json...',
    /Reading shapes .* 1 of 2/,
    'Making the mask...',
    'Finding coasts, borders and towns...',
    /Fetching heights .* 0 of \d+/,
    'Fetching the weather...',
    /Fetching points .* \d+ of \d+/,
    /Drawing frames .* 90 of 180/,
    /Drawing the layers .* 1 of 2/,
  ];
  const lines = home.read('written').toString().split(ERASE);
  expect(lines).toEqual(expect.arrayContaining(steps.map((step) => expect.stringMatching(step))));
  const screen = tmux('capture-pane', '-p');
  expect(screen).toMatch(/^┌─+┐$.*^Saved .*^Wrote a\.gif.*^Wrote the site.*^exit 0/ms);
  expect(screen).not.toMatch(/Reading|Fitting|Making|Finding|Fetching|Drawing|Writing/);
});
