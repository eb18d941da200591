/**
 * The game's sound. It changes the scene only within a trial, which the daemon undoes when the
 * trial's stream closes, as it does with the tab.
 */
/** @import { Direction } from '../core/types.js' */
import { readEvents, request } from '../core/api.js';
import { freeId, sourceIds } from '../core/sources.js';

const BURSTS = 3;
const BURST_MS = 300;
const GAP_MS = 150;

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Trial {
  #stream = new AbortController();
  #id = freeId('listening-test');
  /** The latest change. Each waits for the one before, so that none overtakes another. */
  #latest = Promise.resolve();
  /** Counts the sounds asked for; an older one stops when it sees a newer. */
  #sounds = 0;

  /**
   * Silences the user's sources and room, and adds a source that moves with the head.
   * @param {() => void} onLost
   */
  async begin(onLost) {
    const { signal } = this.#stream;
    await new Promise((resolve, reject) => {
      readEvents('POST', 'trial', signal, resolve).then(() => signal.aborted || onLost(), reject);
    });
    const test = { label: 'Listening test', anchor: 'head', signal: 'noise', temporary: true };
    const muted = Object.fromEntries(sourceIds().map((id) => [id, { mute: true }]));
    await this.#change({
      room: { preset: 'none', file: null },
      output: { bypass: false },
      sources: { ...muted, [this.#id]: { ...test, mute: true } },
    });
  }

  end() {
    this.#sounds++;
    this.#stream.abort();
  }

  /** @param {object} body */
  #change(body) {
    const send = () => request('PATCH', 'trial', { body, signal: this.#stream.signal });
    this.#latest = this.#latest.then(send, send);
    return this.#latest;
  }

  /** @param {object} keys */
  #changeSource(keys) {
    return this.#change({ sources: { [this.#id]: keys } });
  }

  /**
   * Moves in silence, so that the way there gives nothing away.
   * @param {object} hrtf
   * @param {Direction} direction
   */
  async prepare(hrtf, direction) {
    this.#sounds++;
    await this.#changeSource({ mute: true });
    await pause(GAP_MS);
    await this.#change({ hrtf, sources: { [this.#id]: direction } });
    await pause(GAP_MS);
  }

  async play() {
    const sound = ++this.#sounds;
    for (let edge = 0; edge < 2 * BURSTS && sound === this.#sounds; edge++) {
      const mute = edge % 2 === 1;
      await this.#changeSource({ mute });
      await pause(mute ? GAP_MS : BURST_MS);
    }
  }
}
