import type { Cancel } from './clock.ts';

export interface Listeners<Event> {
  add(listener: (event: Event) => void): Cancel;
  emit(event: Event): void;
}

/** Typed events. A listener that throws goes to `onError`, and the others are still told. */
export function createListeners<Event = void>(onError: (error: unknown) => void): Listeners<Event> {
  const listeners = new Set<(event: Event) => void>();
  return {
    add(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    emit(event) {
      for (const listener of listeners) {
        try {
          listener(event);
        } catch (error) {
          onError(error);
        }
      }
    },
  };
}
