// The first screen of set-up, and the small ones that stand alone.
import type { Finding } from '../../../base/finding.ts';
import { element } from '../dom.ts';
import { faultWords } from '../live/api.ts';
import type { Tone } from '../masthead.ts';
import type { Screen, ScreenBuilder, Setup } from './dialog.ts';
import { groupScreen } from './form.ts';
import { groupedKeys, MORE } from './grouped-keys.ts';
import { LEDS, ledsScreen } from './leds.ts';
import { newMapScreen, SAVED_MAPS, savedMapsScreen } from './maps.ts';
import { askLine, folded, hint, rowButton } from './parts.ts';

const VERDICTS: Record<Finding['state'], [word: string, tone: Tone]> = {
  fail: ['Failed', 'bad'],
  warn: ['Warning', 'warn'],
  ok: ['Good', 'good'],
  skip: ['Skipped', 'plain'],
};

function findingRow({ subject, state, text, remedy }: Finding): HTMLElement {
  const [word, tone] = VERDICTS[state];
  const badge = element('span', 'badge', word);
  badge.dataset.tone = tone;
  return element('li', '', element('span', '', subject), badge, element('small', '', `${text} ${remedy ?? ''}`.trim()));
}

function reportOf(findings: Finding[]): Node[] {
  const rowsOf = (...states: Finding['state'][]) =>
    states.flatMap((state) => findings.filter((finding) => finding.state === state).map(findingRow));
  const count = rowsOf('fail', 'warn').length;
  const verdict = count === 0 ? 'Nothing is wrong.' : `${count} ${count === 1 ? 'thing needs' : 'things need'} a look.`;
  return [
    element('p', '', verdict),
    element('ul', 'rows', ...rowsOf('fail', 'warn', 'ok')),
    folded('Checks that were skipped', element('ul', 'rows', ...rowsOf('skip'))),
  ];
}

/** The checks can take a minute, so the dialog is not held for them. A save meanwhile waits its turn. */
function checkUpScreen(setup: Setup): Screen {
  const report = element('div', 'list', hint('Checking everything…'));
  report.role = 'status';
  setup.api.post<Finding[]>('setup/doctor', {}).then(
    (findings) => report.replaceChildren(...reportOf(findings)),
    (error) => report.replaceChildren(element('p', 'fault', faultWords(error))),
  );
  return { title: 'Check-up', content: [report], action: { label: 'Check again', run: () => setup.replace() } };
}

export function menuScreen(setup: Setup): Screen {
  const { schema, groups } = setup.settings();
  const keys = groupedKeys(schema);
  const row = (title: string, remark: string, screen: ScreenBuilder) =>
    rowButton(title, remark, () => setup.attempt(() => setup.push(screen)));
  const forms = [...Object.keys(groups), MORE]
    .filter((group) => group !== LEDS && group !== SAVED_MAPS && keys.some((key) => key.group === group))
    .map((group) => row(group, '', groupScreen(group)));
  return {
    title: 'Set up',
    content: [
      row('New map', 'A town, an area or a boundary file', newMapScreen),
      row(SAVED_MAPS, 'Switch, delete, or let them take turns', savedMapsScreen),
      row(LEDS, 'Add, check or remove', ledsScreen),
      ...forms,
      row('Check-up', 'Find out why something does not work', checkUpScreen),
    ],
  };
}

export const unlockScreen =
  (onUnlocked: () => unknown): ScreenBuilder =>
  ({ api, attempt }) => ({
    title: 'Unlock set-up',
    content: [
      hint(
        'Open the link that weathergrid printed when it started. Or type the token, which is web.token in the settings or else the file cache/web-token.',
      ),
      askLine('Token', 'Token', 'Unlock', (token) => attempt(() => api.signIn(token).then(onUnlocked))),
    ],
  });
