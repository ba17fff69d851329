import { type Cancel, type Clock, SECOND } from '../../base/clock.ts';
import { encodePng } from '../../images/png.ts';
import type { Frame } from '../../render/frame.ts';

/** Home Assistant records every picture as a change of state, so an animation is sampled this seldom. */
const GAP = 10 * SECOND;
/** Long enough for the fade between two layers to end. */
const LULL = SECOND;
/** Browsers blur a small image, so it is enlarged to about this many pixels. */
const LONGER_SIDE = 512;

/** Sends the newest frame as a PNG, seldom while it animates and soon after the user has changed something. */
export function pictureSender(frame: () => Frame, send: (png: Buffer) => void, clock: Clock) {
  let sentAt = Number.NEGATIVE_INFINITY;
  let dueAt = Number.POSITIVE_INFINITY;
  let cancel: Cancel | undefined;

  function stop(): void {
    cancel?.();
    dueAt = Number.POSITIVE_INFINITY;
  }

  function sendNow(): void {
    stop();
    sentAt = clock.elapsed();
    const picture = frame();
    const scale = Math.max(Math.floor(LONGER_SIDE / Math.max(picture.width, picture.height)), 1);
    send(Buffer.from(encodePng(picture, { scale })));
  }

  function sendAfter(gap: number): void {
    const wanted = Math.max(clock.elapsed() + LULL, sentAt + gap);
    if (wanted >= dueAt) return;
    cancel?.();
    dueAt = wanted;
    cancel = clock.after(wanted - clock.elapsed(), sendNow);
  }

  return { sendNow, sendSoon: () => sendAfter(0), sendInTurn: () => sendAfter(GAP), stop };
}
