/** Where the user points. */
/** @import { Direction } from '../core/types.js' */
import { angleBetween, azimuthOf, pointAt, wrap } from '../core/geometry.js';
import { azimuthWords, capitalised, directionWords } from '../core/words.js';
import { floor, head, placedAt, pointUnder } from '../map/dial.js';
import { rail, railDot } from '../map/rail.js';
import { hint, when } from '../ui/controls.js';
import { html, redraw } from '../ui/dom.js';
import { onDrag } from '../ui/drag.js';
import { icon } from '../ui/icons.js';
import { game, proceed, replay, stop } from './game.js';
import { isConfusion, soundsIn } from './rules.js';

const RING = 0.78;

/** @type {Record<string, Partial<Direction> | undefined>} */
const KEY_STEPS = {
  ArrowLeft: { azimuth: 10 },
  ArrowRight: { azimuth: -10 },
  ArrowUp: { elevation: 10 },
  ArrowDown: { elevation: -10 },
};

const isRevealed = () => game.phase === 'revealed';
const solved = () => game.answers[game.answers.length - 1];
const total = () => game.answers.length + soundsIn(game.remaining);

/** @param {Partial<Direction>} direction */
function point(direction) {
  if (isRevealed()) return;
  game.pointer = { ...game.pointer, ...direction };
  redraw();
}

/** @param {KeyboardEvent} event */
function onDialKey(event) {
  const step = KEY_STEPS[event.key];
  if (!step) return;
  event.preventDefault();
  const elevation = game.pointer.elevation + (step.elevation ?? 0);
  point({ azimuth: wrap(game.pointer.azimuth + (step.azimuth ?? 0)) });
  if (Math.abs(elevation) <= 90) point({ elevation });
}

/** @param {KeyboardEvent} event */
function onArenaKey(event) {
  if (event.key !== 'Enter' && event.key !== ' ') return;
  event.preventDefault();
  if (event.repeat) return;
  if (event.key === 'Enter') proceed();
  else replay();
}

/** @type {(kind: string, label: string, azimuth: () => number) => Element} */
const pin = (kind, label, azimuth) =>
  html(
    'div',
    kind,
    html('span', { class: 'ray', '--turn': azimuth, '--length': RING }),
    html(
      'span',
      { class: 'placed pin', ...placedAt(() => pointAt(azimuth(), RING)) },
      html('span', 'tag', label),
    ),
  );

function pointingDial() {
  const onpointerdown = onDrag((down) => {
    /** @param {PointerEvent} event */
    const move = (event) => point({ azimuth: Math.round(azimuthOf(pointUnder(dial, event))) });
    move(down);
    return { move, end: redraw };
  });
  const dial = html(
    'div',
    {
      class: 'dial pointing',
      role: 'slider',
      tabindex: 0,
      'aria-label': 'Direction of the sound',
      'aria-valuemin': -180,
      'aria-valuemax': 180,
      'aria-valuenow': () => game.pointer.azimuth,
      'aria-valuetext': () => directionWords(game.pointer),
      'data-sounding': () => game.sounding > 0,
      'data-focus': true,
      onpointerdown,
      onkeydown: onDialKey,
    },
    floor([RING]),
    when(
      isRevealed,
      pin('solution', 'The sound', () => solved().target.azimuth),
    ),
    pin('answer', 'You', () => game.pointer.azimuth),
    head(
      () => ({ x: 0, y: 0 }),
      () => 0,
    ),
  );
  return dial;
}

function prompt() {
  if (game.phase === 'preparing') return 'Getting ready…';
  if (!isRevealed()) return 'Where did it come from?';
  const { target, answer } = solved();
  const error = Math.round(angleBetween(target, answer));
  return isConfusion(target, answer) ? `${error}° off: front and back swapped` : `${error}° off`;
}

function detail() {
  if (isRevealed()) return `It came from ${directionWords(solved().target)}.`;
  const { azimuth, elevation } = game.pointer;
  return azimuth || elevation
    ? capitalised(directionWords(game.pointer))
    : `${capitalised(azimuthWords(0))}. Point on the circle, and set the height beside it.`;
}

export const board = () =>
  html(
    'section',
    { class: 'card board', 'aria-label': 'Listening game' },
    html(
      'header',
      '',
      html(
        'span',
        'hint',
        () =>
          `${game.practice ? 'Practice sound' : 'Sound'} ${Math.min(
            total(),
            game.answers.length + (isRevealed() ? 0 : 1),
          )} of ${total()}`,
      ),
      html('progress', { 'aria-label': 'Progress', max: total, value: () => game.answers.length }),
      html('button', { class: 'small', onclick: () => stop() }, 'Stop'),
    ),
    html(
      'div',
      { class: 'prompt', 'aria-live': 'polite' },
      html('h2', '', prompt),
      html('p', { class: 'hint', 'aria-live': () => (isRevealed() ? 'polite' : 'off') }, detail),
    ),
    html(
      'div',
      { class: 'arena', onkeydown: onArenaKey },
      html('div', 'dial-frame', pointingDial()),
      rail(
        () => 'Height of the sound',
        { get: () => game.pointer.elevation, set: (elevation) => point({ elevation }) },
        'var(--accent)',
        when(
          isRevealed,
          railDot(() => solved().target.elevation, 'var(--source-1)'),
        ),
      ),
    ),
    html(
      'div',
      'buttons',
      html(
        'button',
        { 'aria-disabled': () => game.phase === 'preparing', onclick: replay },
        icon('play'),
        'Play again',
      ),
      html(
        'button',
        { class: 'primary', 'aria-disabled': () => game.phase === 'preparing', onclick: proceed },
        () => (isRevealed() ? 'Next sound' : 'That’s where'),
      ),
    ),
    hint('Arrow keys point, Space plays again, and Enter confirms.'),
  );
