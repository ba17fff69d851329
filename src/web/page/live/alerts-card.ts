// The official alerts at home. It is made by script, so that a static site has no trace of it.
import { MINUTE } from '../../../base/clock.ts';
import type { Status } from '../../../controls/controller.ts';
import type { OutlookReport } from '../../../controls/outlook-report.ts';
import { wordsIn } from '../../../outlook/words/list.ts';
import { byId, element } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';
import { creditLink } from '../view/map-labels.ts';

type AlertReport = NonNullable<OutlookReport['alerts']>[number];

const ASK_EVERY = MINUTE / 4;

function alertItem(alert: AlertReport, { words, look }: ShownMap): HTMLElement {
  const say = wordsIn(look.language).alerts;
  const { event, severity, headline, description, instruction, from, until, sender, issuedAt, source } = alert;
  const time = (iso: string) => words.dateAndTime(Date.parse(iso));
  const title = element('strong', '', severity === 'unknown' ? event : `${event} (${say.severities[severity]})`);
  const span = say.span(time(from), until ? time(until) : undefined);
  const texts = [headline, description, instruction].flatMap((text) => (text ? element('p', '', text) : []));
  const issue = `${say.issued(sender, time(issuedAt))} `;
  return element(
    'div',
    severity === 'severe' || severity === 'extreme' ? 'alert grave' : 'alert',
    element('details', '', element('summary', '', title, ` ${span}`), ...texts),
    element('small', '', issue, creditLink(source), source.notice ? `. ${source.notice}` : ''),
  );
}

/** Gives the function to call with each status, and with none while the service does not answer. */
export function createAlertsCard(mapOf: () => ShownMap | undefined): (status: Status | undefined) => void {
  const card = element('section', 'alerts');
  card.setAttribute('aria-live', 'polite');
  let isEnabled = false;
  let hasFault = false;
  let alerts: AlertReport[] = [];
  let shown = '';
  let asked = 0;

  async function refresh(): Promise<void> {
    if (!isEnabled) return;
    const turn = ++asked;
    const report: OutlookReport | undefined = await fetch('api/outlook', { signal: AbortSignal.timeout(ASK_EVERY / 2) })
      .then((response) => (response.ok ? response.json() : undefined))
      .catch(() => undefined);
    const map = mapOf();
    if (turn !== asked || !map) return;
    const { language = 'en' } = map.look;
    const say = wordsIn(language).alerts;
    card.lang = language;
    card.ariaLabel = say.title;
    // While the service does not answer, what it last said stays until it ends.
    alerts = report ? (report.alerts ?? []) : alerts.filter(({ until }) => until && Date.parse(until) > Date.now());
    const doubt = alerts.length > 0 ? (hasFault || !report) && say.incomplete : !report?.alerts && say.unknown;
    // Drawing the same again would close the alert that is being read.
    const content = JSON.stringify([alerts, doubt, language, map.words.dateAndTime(0)]);
    if (content === shown) return;
    shown = content;
    card.replaceChildren(
      ...alerts.map((alert) => alertItem(alert, map)),
      ...(doubt ? [element('small', '', doubt)] : []),
    );
  }

  setInterval(refresh, ASK_EVERY);
  return (status) => {
    isEnabled = status?.alerts.enabled ?? isEnabled;
    hasFault = Boolean(status?.alerts.error);
    if (!isEnabled) card.remove();
    else if (!card.isConnected) byId('notice').after(card);
    void refresh();
  };
}
