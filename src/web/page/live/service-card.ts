import { MINUTE } from '../../../base/clock.ts';
import type { Status } from '../../../controls/controller.ts';
import type { OutputStatus } from '../../../outputs/output.ts';
import { byId, element, setText } from '../dom.ts';
import type { Tone } from '../masthead.ts';
import { relativeWords, spanWords } from '../words.ts';

const OUTPUT_STATES: Record<OutputStatus['state'], [word: string, tone: Tone]> = {
  starting: ['Starting', 'warn'],
  ok: ['Working', 'good'],
  failed: ['Failed', 'bad'],
};
const NEARLY_SPENT = 0.9;

const count = (amount: number) => Math.round(amount).toLocaleString('en');

function outputRow({ name, state, error }: OutputStatus): HTMLElement {
  const [word, tone] = OUTPUT_STATES[state];
  const badge = element('span', 'badge', word);
  badge.dataset.tone = tone;
  return element(
    'li',
    '',
    element('span', 'output-name', name),
    badge,
    ...(error ? [element('small', 'fault', error)] : []),
  );
}

function showGrids({ method, grids, gridError }: Status['weather']): void {
  byId('grids-row').hidden = !grids;
  if (!grids) return;
  setText('grids', `${count(grids.megabytesToday)} of ${count(grids.megabytesPerDay)} MB today`);
  const use = method === 'grid' ? "Every pixel shows the model's own weather." : 'The map is made from points for now.';
  setText('grids-note', gridError ? `${gridError}${method === 'grid' ? '' : ` ${use}`}` : use);
  byId('grids-note').classList.toggle('fault', gridError !== null);
}

function showRadar({ enabled, seenUntil, error, personalUseOnly }: Status['radar'], now: number): void {
  byId('radar-row').hidden = !enabled;
  setText(
    'radar',
    seenUntil ? relativeWords(Math.min(Date.parse(seenUntil), now), now) : error ? 'Not on show' : 'Fetching',
  );
  setText('radar-note', error ?? (personalUseOnly ? 'For personal or educational use only.' : ''));
  byId('radar-note').classList.toggle('fault', error !== null);
}

/** The quota, the grids, the radar, the air, the plan and the outputs. */
export function showService({ weather, radar, air, quota, outputs, settings }: Status, now: number): void {
  showGrids(weather);
  showRadar(radar, now);
  byId('air-row').hidden = air.error === null;
  setText('air-error', air.error ?? '');
  const { provider, usedToday, limitPerDay, nextRefreshAt, points, refreshMinutes, callsPerDay } = quota;
  const spent = limitPerDay ? Math.min(usedToday / limitPerDay, 1) : 0;
  const meter = byId('quota-meter');
  setText('quota-name', provider.charAt(0).toUpperCase() + provider.slice(1));
  const unlimited = nextRefreshAt === null ? 'Not in use' : 'No daily limit';
  const used = limitPerDay ? `${count(usedToday)} of ${count(limitPerDay)} calls today` : unlimited;
  // The provider counts others at this address too, so our own count would seem to contradict its refusal.
  const isPaused = quota.wait?.reason === 'provider';
  setText('quota', isPaused ? 'Paused by the provider' : used);
  setText('settings-error', settings.error ?? '');
  meter.hidden = !limitPerDay || isPaused;
  meter.dataset.tone = spent > NEARLY_SPENT ? 'warn' : 'good';
  meter.style.setProperty('--filled', `${spent * 100}%`);

  const cadence = refreshMinutes === 60 ? 'every hour' : `every ${spanWords(refreshMinutes * MINUTE)}`;
  byId('plan-row').hidden = nextRefreshAt === null;
  setText('next-refresh', relativeWords(Math.max(Date.parse(nextRefreshAt ?? '') || 0, now + 1), now));
  setText(
    'plan',
    points ? `${count(points)} points ${cadence}, ${count(callsPerDay)} calls a day` : `Checks ${cadence}`,
  );

  const none = element('li', '', element('small', '', 'No outputs are set, so the map shows only here.'));
  byId('outputs').replaceChildren(...(outputs.length > 0 ? outputs.map(outputRow) : [none]));
}
