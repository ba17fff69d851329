import { SECOND } from '../../../base/clock.ts';
import type { Status } from '../../../controls/controller.ts';
import { createAddressWriter, placeIn } from '../address.ts';
import { byId, setText } from '../dom.ts';
import { SIMULATED_NOTICE, type StatusLine, showStatusLine } from '../masthead.ts';
import { createSetupDialog, type ScreenBuilder } from '../setup/dialog.ts';
import { guideScreen } from '../setup/guide.ts';
import { menuScreen, unlockScreen } from '../setup/menu.ts';
import { fromBase64, openMap, type ShownMap } from '../shown-map.ts';
import { createViewer } from '../view/viewer.ts';
import { updatedWords } from '../words.ts';
import { createAlertsCard } from './alerts-card.ts';
import { stayConnected } from './connection.ts';
import { createPanelCard } from './panel-card.ts';
import { showService } from './service-card.ts';

const RETRY_AFTER = 5 * SECOND;

const OFFLINE: StatusLine = {
  tone: 'bad',
  badge: 'Offline',
  notice: 'The service does not answer, so this may not be what the panel shows. Trying again…',
};

function statusLineOf({ weather, settings, power }: Status, isMirroring: boolean): StatusLine {
  const { state, updatedAt, error } = weather;
  const age = updatedAt ? updatedWords(Date.parse(updatedAt), Date.now()) : undefined;
  const notice = error ?? (settings.error ? 'The settings or a map need mending. See Service, below.' : undefined);
  if (state === 'waiting')
    return { tone: error ? 'bad' : 'warn', badge: error ? 'No weather' : 'Fetching', age, notice };
  const aside = isMirroring ? (power ? undefined : 'Panel off') : 'Exploring';
  if (state === 'demo') {
    return { tone: 'simulated', badge: 'Demo', age: aside, notice: `${SIMULATED_NOTICE}\n${error ?? ''}`.trim() };
  }
  if (state === 'stale') return { tone: 'warn', badge: 'Stale', age, notice: notice ?? 'Refreshes have been missed.' };
  return { tone: aside ? 'plain' : 'good', badge: aside ?? 'Live', age, notice };
}

/** The page that the service serves: a mirror of the panel, with its controls. */
export function startLivePage(): void {
  let status: Status | undefined;
  let map: ShownMap | undefined;
  let isOnline = true;
  let mapsAskedFor = 0;

  // The compact page may stand in anybody's frame, so it only looks.
  const panelCard = document.body.classList.contains('compact') ? undefined : createPanelCard();
  const showAlerts = createAlertsCard(() => map);
  const writeAddress = createAddressWriter();
  const viewer = createViewer({
    onSelect({ layer, place }, by) {
      if (by === 'layer') panelCard?.change({ layer });
      if (by === 'place') writeAddress({ place });
    },
    onDraw: showState,
  });
  const followAddress = () => viewer.setSelection({ place: placeIn(location.hash) });
  addEventListener('hashchange', followAddress);
  followAddress();
  const setup = panelCard && createSetupDialog(panelCard.api, { status: () => status, map: () => map });
  if (setup) byId('open-setup').onclick = () => openSetup(menuScreen);
  setText('to-now', 'Live');

  async function openSetup(first: ScreenBuilder): Promise<void> {
    if (await panelCard?.isLocked())
      await setup?.open(
        unlockScreen(() => openSetup(first)),
        { needsSettings: false },
      );
    else await setup?.open(first);
  }

  function showState(): void {
    if (!isOnline) showStatusLine(OFFLINE);
    else if (status) showStatusLine(statusLineOf(status, !map || viewer.isMirroring()));
  }

  async function loadMap(): Promise<void> {
    const asked = ++mapsAskedFor;
    const isLatest = () => asked === mapsAskedFor;
    try {
      const loaded = await openMap(await (await fetch('api/map')).json());
      if (!isLatest()) return;
      map = loaded;
      viewer.setMap(map);
      showAlerts(status);
      setup?.refresh();
    } catch {
      // When the connection is down too, its return brings a map event.
      setTimeout(() => isOnline && isLatest() && loadMap(), RETRY_AFTER);
    }
  }

  stayConnected({
    status(next) {
      const isFirst = !status;
      status = next;
      if (isFirst && next.hasPlace === false) void openSetup(guideScreen);
      setup?.refresh();
      isOnline = true;
      panelCard?.show(next);
      showAlerts(next);
      if (panelCard) showService(next, Date.now());
      showState();
    },
    frame: ({ width, height, rgb, scene }) => viewer.setPanel({ width, height, rgb: fromBase64(rgb) }, scene),
    map: loadMap,
    lost() {
      isOnline = false;
      showAlerts(undefined);
      showState();
    },
  });
}
