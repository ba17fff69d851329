// The set-up dialog: a stack of screens over the settings, with a way back and a way to undo.

import type { Status } from '../../../controls/controller.ts';
import type { SettingChange } from '../../../controls/editor.ts';
import type { SettingsReply } from '../../page-data.ts';
import { byId, setText } from '../dom.ts';
import { type Api, faultWords } from '../live/api.ts';
import type { ShownMap } from '../shown-map.ts';
import { changedTitles } from './grouped-keys.ts';

export interface Screen {
  title: string;
  content: Node[];
  /** The button in the footer. It stands out, unless the screen's real answers are elsewhere. */
  action?: { label: string; run(): unknown; isAside?: boolean };
  /** Called when the status or the map has changed. */
  refresh?(): void;
  leave?(): void;
  /** Forgets changes that were refused, and says whether there were any. */
  discard?(): boolean;
}

/** A screen is built anew each time that it shows, so it always starts from the settings in effect. */
export type ScreenBuilder = (setup: Setup) => Screen | Promise<Screen>;

export interface LiveState {
  status(): Status | undefined;
  map(): ShownMap | undefined;
}

export interface Setup extends LiveState {
  api: Api;
  settings(): SettingsReply;
  /** Sends a request that answers with the settings. */
  save(route: 'change', body: { changes?: SettingChange[]; map?: object }): Promise<void>;
  save(route: 'delete', body: { name: string }): Promise<void>;
  /** Runs what the user asked for, with the dialog busy meanwhile. A fault is shown, and gives false. */
  attempt(action: () => unknown): Promise<boolean>;
  say(note: string): void;
  push(screen: ScreenBuilder): Promise<void>;
  /** Shows another screen in place of this one; without one, this one afresh. */
  replace(screen?: ScreenBuilder): Promise<void>;
  back(): Promise<void>;
  /** Goes back to an earlier screen. */
  backTo(screen: ScreenBuilder): Promise<void>;
  close(): void;
}

export function createSetupDialog(api: Api, live: LiveState) {
  const dialog = byId<HTMLDialogElement>('setup');
  const body = byId('setup-body');
  const actionButton = byId<HTMLButtonElement>('setup-action');
  const undoButton = byId<HTMLButtonElement>('setup-undo');
  let stack: ScreenBuilder[] = [];
  let screen: Screen | undefined;
  let settings: SettingsReply | undefined;
  let running = 0;

  function say(note: string, fault = ''): void {
    setText('setup-note', note);
    setText('setup-error', fault);
    undoButton.hidden = !settings?.canUndo && !(fault && screen?.discard);
  }

  async function attempt(action: () => unknown): Promise<boolean> {
    say('');
    running++;
    dialog.ariaBusy = 'true';
    try {
      await action();
      return true;
    } catch (error) {
      say('', faultWords(error));
      return false;
    } finally {
      if (--running === 0) dialog.ariaBusy = 'false';
    }
  }

  async function load(): Promise<void> {
    settings = await api.post<SettingsReply>('setup/settings', {});
  }

  async function send(route: 'change' | 'delete' | 'undo', request: object): Promise<void> {
    try {
      const revision = route === 'change' ? settings?.revision : undefined;
      settings = await api.post<SettingsReply>(`setup/${route}`, { ...request, revision });
    } catch (error) {
      // If the settings were changed elsewhere, what is on the screen is out of date.
      const seen = settings?.revision;
      await load().catch(() => {});
      if (settings?.revision !== seen) await show(stack);
      throw error;
    }
  }

  async function show(nextStack: ScreenBuilder[]): Promise<void> {
    const isSameScreen = nextStack.at(-1) === stack.at(-1);
    screen?.leave?.();
    screen = await nextStack.at(-1)!(setup);
    stack = nextStack;
    setText('setup-title', screen.title);
    byId('setup-back').hidden = stack.length < 2;
    actionButton.hidden = !screen.action;
    actionButton.className = screen.action?.isAside ? 'quiet' : 'primary';
    actionButton.textContent = screen.action?.label ?? '';
    body.replaceChildren(...screen.content);
    screen.refresh?.();
    if (isSameScreen) return;
    body.scrollTop = 0;
    (body.querySelector<HTMLElement>('[autofocus]') ?? byId('setup-title')).focus();
  }

  const setup: Setup = {
    ...live,
    api,
    settings: () => settings!,
    async save(route, request) {
      await send(route, request);
      say('Saved.');
    },
    attempt,
    say,
    push: (next) => show([...stack, next]),
    replace: (next = stack.at(-1)!) => show([...stack.slice(0, -1), next]),
    back: () => show(stack.slice(0, -1)),
    backTo: (earlier) => show(stack.slice(0, stack.indexOf(earlier) + 1)),
    close: () => dialog.close(),
  };

  async function undo(): Promise<void> {
    if (!screen?.discard?.()) {
      const before = setup.settings();
      await send('undo', {});
      // The change may have been made on another screen, where nobody would see it go.
      const titles = changedTitles(before, setup.settings());
      say(titles.length > 0 ? `Undone: ${titles.join(', ')}.` : 'Undone.');
    }
    await show(stack);
  }

  actionButton.onclick = () => running > 0 || attempt(() => screen?.action?.run());
  undoButton.onclick = () => attempt(undo);
  byId('setup-back').onclick = () => attempt(setup.back);
  byId('setup-close').onclick = setup.close;
  dialog.onclose = () => {
    screen?.leave?.();
    screen = undefined;
  };

  return {
    /** Without the settings, which need the token, a screen can only ask for that. */
    open(first: ScreenBuilder, { needsSettings = true } = {}): Promise<boolean> {
      if (!dialog.open) dialog.showModal();
      return attempt(async () => {
        if (needsSettings) await load();
        stack = [];
        await show([first]);
        say('');
      });
    },
    refresh: () => screen?.refresh?.(),
  };
}
