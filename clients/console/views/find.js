/** Find my HRTF: the game's first and last pages. */
/** @import { Candidate, Score } from '../game/rules.js' */
import { change } from '../core/edits.js';
import { files } from '../core/remote.js';
import { state } from '../core/state.js';
import { counted } from '../core/words.js';
import { board } from '../game/board.js';
import { game, isRunning, startPractice, startTest, stop } from '../game/game.js';
import { candidatesFrom, planRounds, soundsIn } from '../game/rules.js';
import { checkable, hint, segments } from '../ui/controls.js';
import { each, html } from '../ui/dom.js';
import { icon } from '../ui/icons.js';

const SECONDS_PER_SOUND = 5;
/** The mean error of pointing at random. */
const CHANCE_DEGREES = 90;

/** @type {Set<string>} */
const leftOut = new Set();
let soundsEach = 6;

/** @param {Candidate} candidate */
const keyOf = ({ hrtf }) => JSON.stringify(hrtf);
const candidates = () => candidatesFrom([...files().hrtf, state.scene.hrtf.file]);
const entrants = () => candidates().filter((candidate) => !leftOut.has(keyOf(candidate)));

/** @param {string} key */
const entrantRow = (key) =>
  html(
    'label',
    'check',
    checkable(
      {},
      () => !leftOut.has(key),
      (on) => (on ? leftOut.delete(key) : leftOut.add(key)),
    ),
    html('bdi', '', candidates().find((candidate) => keyOf(candidate) === key)?.name),
  );

function lengthWords() {
  const sounds = soundsIn(planRounds(entrants(), soundsEach));
  const minutes = Math.ceil((sounds * SECONDS_PER_SOUND) / 60);
  if (entrants().length < 2) return 'Choose at least two to compare.';
  return (
    `${counted(sounds, 'sound')}, about ${counted(minutes, 'minute')}. ` +
    (sounds < entrants().length * soundsEach ? 'The worst drop out as you go. ' : '') +
    'Your own sources are silent meanwhile, and come back afterwards.'
  );
}

const intro = () =>
  html(
    'section',
    { class: 'card sheet', 'aria-label': 'Find my HRTF' },
    html('div', 'emblem', icon('ear')),
    html('h2', { tabindex: -1, 'data-focus': true }, 'Find the ears that fit you'),
    html(
      'p',
      'lead',
      'An HRTF describes how one head and its ears shape sound. You will hear noise ' +
        'from hidden directions through each, and point to where it was. The one that you point ' +
        'best with wins.',
    ),
    html(
      'div',
      { class: 'field', role: 'group', 'aria-label': 'HRTFs to compare' },
      html('span', 'label', 'Compare'),
      each(html('div', 'checks'), () => candidates().map(keyOf), entrantRow),
      hint(
        'To compare more, run ',
        html('code', '', 'pinna hrtf fetch'),
        ' for the ears of seven people, or put SOFA files in ',
        html('code', '', () => `${files().folder}hrtf`),
      ),
    ),
    segments(
      'Sounds for each',
      { get: () => String(soundsEach), set: (count) => (soundsEach = Number(count)) },
      [
        ['6', 'Quick: 6'],
        ['12', 'Careful: 12'],
        ['24', 'Thorough: 24'],
      ],
    ),
    html(
      'div',
      'buttons',
      html(
        'button',
        {
          class: 'primary',
          disabled: () => entrants().length < 2,
          onclick: () => startTest(entrants(), soundsEach),
        },
        icon('play'),
        'Start the test',
      ),
      html('button', { onclick: startPractice }, 'Practise first'),
    ),
    hint(lengthWords),
  );

/** @param {Candidate} candidate */
const isInUse = ({ hrtf }) =>
  state.scene.hrtf.file === hrtf.file &&
  (state.scene.hrtf.head_radius ?? null) === hrtf.head_radius;

/** @param {Score} score */
function scoreRow({ candidate, error, confusions, rounds }) {
  const isBest = !game.practice && candidate === game.scores[0].candidate;
  const onclick = () => change(['hrtf'], { ...candidate.hrtf, model: null });
  return html(
    'tr',
    { 'data-best': isBest },
    html(
      'th',
      { scope: 'row' },
      html('bdi', '', candidate.name),
      html('span', { class: 'bar', '--share': Math.min(1, error / CHANCE_DEGREES) }),
    ),
    html('td', '', `${Math.round(error)}°`),
    html('td', '', `${confusions} of ${rounds}`),
    html(
      'td',
      '',
      html(
        'button',
        {
          class: () => (isBest && !isInUse(candidate) ? 'small primary' : 'small'),
          'aria-label': () => `${isInUse(candidate) ? 'In use:' : 'Use'} ${candidate.name}`,
          'aria-disabled': () => isInUse(candidate),
          onclick,
        },
        () => (isInUse(candidate) ? 'In use' : 'Use'),
      ),
    ),
  );
}

function advice() {
  if (game.scores[0].error > 0.8 * CHANCE_DEGREES) {
    return 'That is little better than guessing. Check that left and right are the right way round.';
  }
  return game.practice
    ? 'Go back to practise again, or to take the test.'
    : 'A gap of a few degrees may be luck. To be surer, compare the best two with more sounds.';
}

const results = () =>
  html(
    'section',
    { class: 'card sheet', 'aria-label': 'Results' },
    html('div', 'emblem', icon('check')),
    html(
      'h2',
      { tabindex: -1, 'data-focus': true },
      game.practice ? 'Practice done' : `Your best match: ${game.scores[0].candidate.name}`,
    ),
    html('p', 'lead', 'Lower is better. Your own scene is back as it was.'),
    html(
      'table',
      'scores',
      html(
        'thead',
        '',
        html(
          'tr',
          '',
          ...['HRTF', 'Mean error', 'Front-back swaps'].map((name) => html('th', '', name)),
          html('th', '', html('span', 'unseen', 'Choice')),
        ),
      ),
      html('tbody', '', ...game.scores.map(scoreRow)),
    ),
    hint(advice()),
    html('div', 'buttons', html('button', { onclick: () => stop() }, 'Back to the start')),
  );

/** Each page takes the focus as it replaces another. @param {() => HTMLElement} page */
function open(page) {
  const element = page();
  queueMicrotask(() => {
    const target = element.querySelector('[data-focus]');
    if (target instanceof HTMLElement && document.activeElement?.matches('body, .game')) {
      target.focus({ preventScroll: true });
    }
  });
  return element;
}

const pageNow = () => (isRunning() ? board : game.phase === 'results' ? results : intro);

export const findView = () =>
  each(html('div', { class: 'page game', tabindex: -1 }), () => [pageNow()], open);
