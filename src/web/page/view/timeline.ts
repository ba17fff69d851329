import { SECOND } from '../../../base/clock.ts';
import { seenShare } from '../../../render/motion/moment.ts';
import type { FineRain } from '../../../weather/model/forecast.ts';
import { byId, prefersStillness, setSlider, setText, tick } from '../dom.ts';
import { relativeWords, type TimeWords } from '../words.ts';
import { labelledStops, positionOf, timeAt } from './hours.ts';

const TIME_PER_STOP = 0.55 * SECOND;
const TIME_PER_STOP_UNANIMATED = 1.2 * SECOND;
const LABEL_WIDTH = 58;

export interface TimelineView {
  stops: number[];
  time: number;
  now: number;
  words: TimeWords;
  /** Set when the first stops were seen, and are not predicted. */
  fineRain?: FineRain;
}

/** Beyond the radar's range, the rain of the past is the model's. */
function seenWords({ steps }: FineRain, time: number): string {
  return steps.findLast((step) => step.time <= time)?.coverage?.includes(0) ? 'partly seen ' : 'seen ';
}

/** The slider and its play button. `onTime` gets null for the present. */
export function createTimeline(onTime: (time: number | null) => void) {
  const slider = byId<HTMLInputElement>('hour');
  const button = byId('play');
  let view: TimelineView | undefined;
  let animation: number | undefined;
  let labelled = '';

  function moveTo(position: number): void {
    const time = timeAt(view!.stops, position);
    onTime(time === view!.now ? null : time);
  }

  function setPlaying(request: number | undefined): void {
    if (animation !== undefined) cancelAnimationFrame(animation);
    animation = request;
    const isPlaying = request !== undefined;
    // Arrow keys go stop by stop, while play glides between them.
    slider.step = isPlaying ? 'any' : '1';
    button.classList.toggle('playing', isPlaying);
    button.ariaLabel = isPlaying ? 'Pause' : 'Play the forecast';
  }

  function play(): void {
    const isStill = prefersStillness();
    let position = Number(slider.value);
    let before: number | undefined;
    const advance = (at: number) => {
      position += Math.min(at - (before ?? at), SECOND) / (isStill ? TIME_PER_STOP_UNANIMATED : TIME_PER_STOP);
      position %= view!.stops.length;
      before = at;
      animation = requestAnimationFrame(advance);
      moveTo(isStill ? Math.floor(position) : position);
    };
    setPlaying(requestAnimationFrame(advance));
  }

  function pause(): void {
    const position = Math.round(Number(slider.value));
    setPlaying(undefined);
    moveTo(position);
  }

  slider.addEventListener('input', pause);
  button.addEventListener('click', () => (animation === undefined ? play() : pause()));

  function showLabels({ stops, words }: TimelineView): void {
    const most = Math.min(Math.floor(slider.clientWidth / LABEL_WIDTH), 8);
    const key = `${most} ${stops.length} ${stops[1]} ${stops.at(-1)} ${words.hour(0)}`;
    if (key === labelled) return;
    labelled = key;
    byId('hour-ticks').replaceChildren(...labelledStops(stops, most, words).map(({ at, label }) => tick(at, label)));
  }
  new ResizeObserver(() => view && showLabels(view)).observe(slider);

  return {
    isPlaying: () => animation !== undefined,
    stop: () => setPlaying(undefined),
    show(next: TimelineView) {
      view = next;
      const { stops, time, now, words, fineRain } = next;
      const position = positionOf(stops, time);
      const named = stops[Math.round(position)]!;
      const when = stops.includes(now) ? words.dayAndTime(named) : words.dateAndTime(named);
      const kind = !fineRain ? '' : named <= fineRain.seenUntil ? seenWords(fineRain, named) : 'predicted, ';
      const heading = named === now ? 'Now' : when;
      const detail = named === now ? when : kind + relativeWords(named, now);
      slider.classList.toggle('partly-seen', Boolean(fineRain));
      slider.style.setProperty('--seen', `${fineRain ? 100 * seenShare(stops, fineRain) : 0}%`);
      byId('timeline').classList.toggle('timeless', stops.length < 2);
      slider.max = String(stops.length - 1);
      slider.setAttribute('aria-valuetext', `${heading}, ${detail}`);
      setSlider(slider, animation === undefined ? Math.round(position) : position);
      setText('moment', heading);
      setText('moment-offset', detail);
      showLabels(next);
    },
  };
}
