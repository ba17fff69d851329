import type { Command } from 'commander';
import { MINUTE, SECOND, systemClock } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { getDirectly } from '../../base/http.ts';
import { tryJson } from '../../base/json.ts';
import { printable } from '../../base/log.ts';
import { OFF_REASONS, type Status } from '../../controls/controller.ts';
import type { OutlookReport } from '../../controls/outlook-report.ts';
import { localPageUrl } from '../../web/server/address.ts';
import { configOption } from '../context.ts';
import { openRunningHome } from '../running-home.ts';

const PATIENCE = 10 * SECOND;

const STATES = { waiting: 'none yet', fresh: 'current', stale: 'old', demo: 'DEMO, not real' };

async function ask<Reply>(page: string, route: string): Promise<Reply> {
  const reply = await getDirectly(`${page}api/${route}`, PATIENCE).catch(() => undefined);
  const body = reply?.status === 200 && tryJson(reply.text);
  if (body) return body as Reply;
  throw new UserError(
    `No map answers at ${page}.`,
    'Start it with weathergrid run, or sudo systemctl start weathergrid. If it was installed, weathergrid doctor says what is wrong.',
  );
}

function alertLines(outlook: OutlookReport, isOn: boolean, timeZone: string | undefined): string[] {
  if (!outlook.alerts) return isOn ? ['Official alerts: not known'] : [];
  const { format } = new Intl.DateTimeFormat('en-GB', {
    timeZone,
    weekday: 'short',
    hour: '2-digit',
    minute: '2-digit',
  });
  const at = (time: string) => format(new Date(time));
  return outlook.alerts.flatMap(({ text, headline, severity, from, until, issuedAt, source }) => [
    `${text} (${severity}), from ${at(from)}${until ? ` until ${at(until)}` : ''}`,
    ...(headline ? [`  ${headline}`] : []),
    `  ${[`Issued ${at(issuedAt)}.`, source.credit, source.link, source.notice].filter(Boolean).join(' ')}`,
  ]);
}

const minutesSince = (time: string, now: number) => Math.max(Math.round((now - Date.parse(time)) / MINUTE), 0);

function radarLines({ radar }: Status, { source }: OutlookReport, now: number): string[] {
  if (!radar.enabled) return [];
  if (!radar.seenUntil) return ['Radar: none on show'];
  const credit = source?.others?.find(({ credit }) => credit.startsWith('Radar'))?.credit ?? 'Radar';
  const terms = radar.personalUseOnly ? ' (for personal or educational use only)' : '';
  return [`${credit}${terms}: seen ${minutesSince(radar.seenUntil, now)} min ago`];
}

function statusLines(status: Status, outlook: OutlookReport, now: number, timeZone?: string): string[] {
  const { region, layer, auto, offReason, brightness, weather, outputs, sources = [] } = status;
  const light = offReason ? `dark. ${OFF_REASONS[offReason]}` : `at ${Math.round(brightness)}%`;
  const minutes = weather.updatedAt && minutesSince(weather.updatedAt, now);
  const origin = weather.state === 'waiting' ? 'last fetched from' : 'from';
  const source = weather.method === 'grid' ? `the ${weather.grids?.model} grid` : status.quota.provider;
  // The provider's fault is the weather's, unless something else has taken its place.
  const others = sources.filter(({ kind }) => kind !== 'points').map(({ error }) => error);
  const isOtherMapShown = outlook.state === 'waiting' && weather.state !== 'waiting';
  const faults = [weather.error, ...others, status.settings.error];
  return [
    `${region.title} (${region.width}x${region.height}): ${layer}${auto ? ' (auto)' : ''}, ${light}`,
    `Weather: ${STATES[weather.state]}${minutes === null ? '' : `, ${origin} ${source}, ${minutes} min ago`}`,
    ...radarLines(status, outlook, now),
    ...alertLines(outlook, status.alerts?.enabled, timeZone),
    `${outlook.place.isHome ? 'At home' : `In the middle of the ${isOtherMapShown ? 'main map' : 'map'}`}: ${outlook.text}`,
    ...[...outlook.warnings, outlook.now, outlook.air, ...(outlook.days ?? [])].flatMap((part) =>
      part?.text ? `  ${part.text}` : [],
    ),
    ...outputs.map(({ name, state, error }) => `Output ${name}: ${error ?? state}`),
    ...faults.flatMap((fault) => (fault ? `Problem: ${fault}`.split('\n') : [])),
  ];
}

export default function define(command: Command): void {
  command.action(async () => {
    const { settings, settingsPath } = await openRunningHome(configOption(command), process.env);
    const { web } = settings;
    if (!web) {
      throw new UserError(
        "status asks the map's page, which is turned off.",
        `Take "web: false" out of ${settingsPath}.`,
      );
    }
    const page = localPageUrl(web);
    const outlook = await ask<OutlookReport>(page, 'outlook');
    const lines = statusLines(await ask<Status>(page, 'status'), outlook, systemClock.now(), settings.display.timeZone);
    console.log([...lines, `Page: ${page}`].map(printable).join('\n'));
  });
}
