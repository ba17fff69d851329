import { type DisplayChange, OFF_REASONS, type Status } from '../../../controls/controller.ts';
import type { View } from '../../../render/scene.ts';
import { byId, choose, onChoice, setSlider, setText } from '../dom.ts';
import { relativeWords } from '../words.ts';
import { createApi, faultWords } from './api.ts';

const WAIT_REASONS = {
  provider: 'The provider has asked for a pause.',
  budget: "The rest of today's quota is needed for the schedule.",
};

function refreshWords({ quota: { wait } }: Status): string {
  if (!wait) return 'Fetching new weather.';
  const now = Date.now();
  return `${WAIT_REASONS[wait.reason]} The next refresh is ${relativeWords(Math.max(Date.parse(wait.until), now + 1), now)}.`;
}

/** The controls, and the token that they may need. */
export function createPanelCard() {
  const power = byId<HTMLInputElement>('power');
  const brightness = byId<HTMLInputElement>('brightness');
  const token = byId<HTMLInputElement>('token');
  const api = createApi(() => {
    // Also learnt from a refusal, when the service has restarted with a token.
    needsToken = true;
    showLock();
  });
  let status: Status | undefined;
  let isSending = false;
  let unsent: DisplayChange | undefined;
  let isDragging = false;
  let needsToken = byId('panel').hasAttribute('data-needs-token');

  const isLocked = () => needsToken && !api.hasToken();

  function showLock(): void {
    byId('unlock').hidden = !isLocked();
    byId<HTMLFieldSetElement>('controls').disabled = isLocked();
  }

  function showBrightness(level: number): void {
    setSlider(brightness, level);
    setText('percent', `${Math.round(level)}%`);
  }

  function showControls(): void {
    if (!status || isSending) return;
    power.checked = status.power;
    setText('off-reason', status.offReason ? OFF_REASONS[status.offReason] : '');
    if (!isDragging) showBrightness(status.brightness);
    choose('layer-mode', status.auto ? 'auto' : 'manual');
    byId('auto-row').hidden = typeof status.auto !== 'boolean';
    choose('view', status.view);
    byId('view-row').hidden = status.views.length < 2;
  }

  async function attempt(action: () => Promise<unknown>): Promise<void> {
    setText('panel-error', '');
    await action().catch((error) => setText('panel-error', faultWords(error)));
  }

  /** One request at a time, with the changes since merged, so that a drag neither floods nor arrives out of order. */
  async function change(wanted: DisplayChange): Promise<void> {
    if (isLocked()) return;
    unsent = { ...unsent, ...wanted };
    if (isSending) return;
    isSending = true;
    while (unsent) {
      const body = unsent;
      unsent = undefined;
      await attempt(async () => {
        status = await api.post<Status>('display', body);
      });
    }
    isSending = false;
    showControls();
  }

  /** The link that the service prints holds the token after the #, which browsers never send. */
  async function useSignInLink(): Promise<void> {
    const offered = /^#token=(.+)$/.exec(location.hash)?.[1];
    if (!offered) return;
    history.replaceState(null, '', location.pathname);
    await attempt(async () => api.signIn(decodeURIComponent(offered)));
  }

  power.addEventListener('change', () => change({ power: power.checked }));
  onChoice('layer-mode', (mode) => change({ layer: mode === 'auto' ? 'auto' : status?.layer }));
  onChoice('view', (view) => change({ view: view as View }));
  brightness.addEventListener('input', () => {
    isDragging = true;
    showBrightness(brightness.valueAsNumber);
    change({ brightness: brightness.valueAsNumber });
  });
  brightness.addEventListener('change', () => {
    isDragging = false;
  });
  byId('refresh').addEventListener('click', () =>
    attempt(async () => {
      setText('panel-note', refreshWords(await api.post<Status>('refresh', {})));
      setTimeout(() => setText('panel-note', ''), 6000);
    }),
  );
  byId('unlock').addEventListener('submit', (event) => {
    event.preventDefault();
    attempt(async () => {
      await api.signIn(token.value.trim());
      token.value = '';
      power.focus();
    });
  });
  addEventListener('hashchange', useSignInLink);
  const signingIn = useSignInLink();
  showLock();

  return {
    api,
    change,
    /** Waits for the link that the page was opened with, which may sign in. */
    isLocked: () => signingIn.then(isLocked),
    show(next: Status) {
      status = next;
      showControls();
    },
  };
}
