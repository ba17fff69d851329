import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, temporaryHome, until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { ddpFrames, udpReceiver } from './support.ts';

const DEMO = { provider: { kind: 'demo' }, web: false };
const RUN = `'${process.execPath}' '${COMMAND}' run`;

/** The service in a tmux window of 80x24, followed by its exit code and the terminal's modes. */
function inTmux(context, environment) {
  const home = temporaryHome();
  home.configure(DEMO);
  const program = needsProgram(context, 'tmux');
  const options = {
    cwd: home.dir,
    encoding: 'utf8',
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', SHELL: '/bin/sh', ...home.env },
  };
  const tmux = (...words) =>
    execFileSync(program, ['-u', '-S', home.path('tmux'), '-f', '/dev/null', ...words], options);
  tmux('new', '-d', '-x', '80', '-y', '24', `env -u COLORTERM ${environment} ${RUN}; echo "exit $?"; stty -a; cat`);
  onTestFinished(() => void tmux('kill-server'));
  async function shows(pattern, ...flags) {
    const capture = () => tmux('capture-pane', '-p', ...flags);
    return until(() => pattern.exec(capture())?.input).catch(() => expect(capture()).toMatch(pattern));
  }
  return { tmux, shows };
}

test('the map and the log share the window, keys work, and the terminal is given back', async (context) => {
  const { tmux, shows } = inTmux(context, 'COLORTERM=truecolor');
  const screen = await shows(/^.{26}Scotland: Temperature.*DEMO[\s\S]*Shrunk to fit[\s\S]*simulated/i);
  expect(screen.split('\n').filter((line) => /[^ ▀]/.test(line.slice(0, 26)) || line.slice(24).includes('▀'))).toEqual(
    [],
  );
  await shows(/38;2;\d+;\d+;\d+m/, '-e');
  tmux('send-keys', 'Up', 'F2', 'Space');
  await shows(/Precipitation/);
  tmux('send-keys', 'f');
  await shows(/hours ahead/);
  tmux('resize-window', '-x', '100', '-y', '32');
  expect(await shows(/^.{34}Scotland/)).not.toContain('Shrunk');
  tmux('send-keys', 'q');
  const after = await shows(/exit 0[\s\S]* icanon[\s\S]* echo /, '-J', '-S', '-');
  expect(after).toMatch(/simulated/i);
  expect(tmux('display', '-p', '#{alternate_on} #{cursor_flag} #{wrap_flag}')).toBe('0 1 1\n');
});

test('without true colour it uses 256, and Ctrl-C ends it', async (context) => {
  const { tmux, shows } = inTmux(context, 'TERM=xterm-256color');
  expect(await shows(/38;5;\d+m/, '-e')).not.toContain('38;2;');
  tmux('send-keys', 'C-c');
  await shows(/exit 0/);
});

test('without a terminal it says so once, and writes nothing', async () => {
  const home = temporaryHome();
  home.configure({ ...DEMO, outputs: [{ kind: 'terminal' }] });
  const child = home.start('run');
  await until(() => child.output.stderr.includes('no terminal'));
  child.kill('SIGTERM');
  const { code, stdout, stderr } = await child.done;
  expect([code, stdout, stderr.match(/no terminal/g).length]).toEqual([0, '', 1]);
});

test('a terminal that stops reading does not hold the LEDs up', async (context) => {
  const { address, packets } = await udpReceiver();
  const home = temporaryHome();
  const outputs = [{ kind: 'terminal' }, { kind: 'wled', ...address }];
  home.configure({ ...DEMO, layers: ['wind'], display: { particles: true, brightness: 100 }, outputs });
  home.write('start', `stty rows 200 cols 300; echo $$ > pid; exec ${RUN}`);
  const env = { PATH: process.env.PATH, TERM: 'xterm', COLORTERM: 'truecolor', ...home.env };
  const socat = spawn(needsProgram(context, 'socat'), ['-u', 'EXEC:sh start,pty,setsid,ctty', 'STDOUT'], {
    cwd: home.dir,
    env,
  });
  const closed = once(socat, 'close');
  onTestFinished(async () => {
    process.kill(Number(home.read('pid')), 'SIGKILL');
    socat.kill('SIGKILL');
    socat.stdout.resume();
    await closed;
  });
  await once(socat.stdout, 'data');
  socat.kill('SIGSTOP');
  const before = ddpFrames(packets).length;
  await until(() => ddpFrames(packets).length > before + 60);
  expect(new Set(ddpFrames(packets).slice(-10).map(String)).size).toBeGreaterThan(5);
});
