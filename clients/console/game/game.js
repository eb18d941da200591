/** The course of one listening game. */
/** @import { Answered, Candidate, Round, Score } from './rules.js' */
import { ApiError } from '../core/api.js';
import { state } from '../core/state.js';
import { redraw } from '../ui/dom.js';
import { messageOf, showError } from '../ui/notices.js';
import { directions, planRounds, score, withoutTheWorst } from './rules.js';
import { Trial } from './trial.js';

const PRACTICE_SOUNDS = 12;

/** @typedef {'intro' | 'preparing' | 'pointing' | 'revealed' | 'results'} Phase */

export const game = {
  /** @type {Phase} */
  phase: 'intro',
  practice: false,
  /** The present round first. @type {Round[]} */
  remaining: [],
  /** @type {Answered[]} */
  answers: [],
  pointer: { azimuth: 0, elevation: 0 },
  /** @type {Score[]} */
  scores: [],
  /** How many sounds are playing: at most one, and another that is stopping. */
  sounding: 0,
};

/** @type {Trial | null} */
let trial = null;

/** @param {Phase} phase */
function enter(phase) {
  game.phase = phase;
  redraw();
}

export const isRunning = () => trial !== null;

/** @param {'intro' | 'results'} [phase] */
export function stop(phase = 'intro') {
  trial?.end();
  trial = null;
  enter(phase);
}

/**
 * A failure ends the game, unless that game is over already.
 * @param {(current: Trial) => Promise<void>} step
 */
async function inTrial(step) {
  const current = trial;
  try {
    if (current) await step(current);
  } catch (error) {
    if (trial !== current) return;
    showError(error);
    stop();
  }
}

export async function replay() {
  if (game.phase === 'preparing') return;
  game.sounding++;
  redraw();
  await inTrial((current) => current.play());
  game.sounding--;
  redraw();
}

/** A file that cannot be loaded drops out, and the game goes on. @param {Trial} current */
async function prepareRound(current) {
  while (game.remaining.length > 0) {
    game.remaining = withoutTheWorst(game.remaining, game.answers);
    const [{ candidate, target }] = game.remaining;
    try {
      return await current.prepare(game.practice ? {} : { ...candidate.hrtf, model: null }, target);
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 400) || trial !== current) throw error;
      showError(`${candidate.name} is left out: ${messageOf(error)}`);
      game.remaining = game.remaining.filter((round) => round.candidate !== candidate);
    }
  }
  return undefined;
}

export const nextRound = () =>
  inTrial(async (current) => {
    game.pointer = { azimuth: 0, elevation: 0 };
    enter('preparing');
    await prepareRound(current);
    if (trial !== current) return;
    if (game.remaining.length > 0) {
      enter('pointing');
      replay();
    } else {
      game.scores = score(game.answers);
      stop(game.scores.length > 0 ? 'results' : 'intro');
    }
  });

/** @type {(rounds: Round[], practice: boolean) => Promise<void>} */
function begin(rounds, practice) {
  Object.assign(game, { remaining: rounds, answers: [], practice });
  trial = new Trial();
  enter('preparing');
  return inTrial(async (current) => {
    await current.begin(() => {
      showError('The game has stopped, as the connection to Pinna was lost.');
      stop();
    });
    if (trial === current) nextRound();
  });
}

/** @type {(candidates: Candidate[], soundsEach: number) => Promise<void>} */
export const startTest = (candidates, soundsEach) =>
  begin(planRounds(candidates, soundsEach), false);

export function startPractice() {
  const { file, head_radius: radius = null } = state.scene.hrtf;
  const candidate = { name: 'Your present HRTF', hrtf: { file, head_radius: radius } };
  return begin(
    directions(PRACTICE_SOUNDS).map((target) => ({ candidate, target })),
    true,
  );
}

/** Takes the answer, or leaves the solution for the next sound. */
export function proceed() {
  if (game.phase === 'pointing') {
    game.answers.push({ ...game.remaining[0], answer: game.pointer });
    game.remaining.shift();
    if (game.practice) enter('revealed');
    else nextRound();
  } else if (game.phase === 'revealed') {
    nextRound();
  }
}
