import { HOUR } from '../../../base/clock.ts';
import type { Language } from '../../../base/languages.ts';
import type { Alert, Polygon } from '../../model/alerts.ts';
import type { AlertsSource, FeedContext } from './feed.ts';

const WORDS: Record<Language, [event: string, text: string]> = {
  en: ['Simulated storm warning', 'This alert is simulated. It says nothing about the real weather.'],
  de: ['Simulierte Sturmwarnung', 'Diese Warnung ist simuliert. Sie sagt nichts über das wirkliche Wetter aus.'],
  fr: ['Alerte tempête simulée', 'Cette alerte est simulée. Elle ne dit rien du temps réel.'],
  es: ['Aviso de temporal simulado', 'Este aviso es simulado. No dice nada del tiempo real.'],
};

/** An alert around home that is always in force, and is issued anew every hour. */
export function demoAlerts({ view, language, deps }: Pick<FeedContext, 'view' | 'language' | 'deps'>): AlertsSource {
  const { home, parts } = view;
  const { lat, lon } = home;
  const [, south, , north] = parts[0]!.box;
  const reach = (north - south) / 4;
  const ring: Polygon[number] = [
    [lon - reach, lat],
    [lon, lat - reach],
    [lon + reach, lat],
    [lon, lat + reach],
    [lon - reach, lat],
  ];
  const [event, description] = WORDS[language];
  const issue = (from: number): Alert => ({
    id: `demo-${from}`,
    event,
    headline: event,
    description,
    instruction: null,
    severity: 'moderate',
    from,
    until: from + 6 * HOUR,
    sender: 'weathergrid demo',
    issuedAt: from,
    credit: { credit: 'Simulated alert', link: '' },
    areas: [[ring]],
  });
  let alert: Alert | undefined;
  return {
    title: 'The simulated alert',
    dueIn: () => Infinity,
    fetch: async () => undefined,
    result() {
      const hour = Math.floor(deps.clock.now() / HOUR) * HOUR;
      if (alert?.from !== hour) alert = issue(hour);
      return { kind: 'alerts', simulated: true, latest: { list: [alert], age: 0, isCompleteAtHome: true } };
    },
  };
}
