/** Who takes part in the listening game, what is played, and how answers are scored. */
/** @import { Direction } from '../core/types.js' */
import { RADIANS, angleBetween, unitVector, wrap } from '../core/geometry.js';
import { hrtfName } from '../core/words.js';

/** @typedef {{name: string, hrtf: {file: string, head_radius: number | null}}} Candidate */
/** @typedef {{candidate: Candidate, target: Direction, lap?: number, field?: number}} Round */
/** @typedef {Round & {answer: Direction}} Answered */
/** @typedef {{candidate: Candidate, error: number, confusions: number, rounds: number}} Score */

const HEAD_RADII_METRES = { small: 0.075, medium: 0.0875, large: 0.1 };
const ELEVATIONS = [-20, 10, 40];
/** Sounds in a row with one HRTF, since a large file takes a while to load. */
const RUN_LENGTH = 3;
/** More candidates than this are thinned after each lap, down to the finalists. */
const LARGEST_WHOLE_FIELD = 4;
const FINALISTS = 3;
/** This near to the plane through both ears, a direction is neither in front nor behind. */
const SIDE_DEGREES = 10;

/** @param {string[]} files */
export const candidatesFrom = (files) =>
  /** @type {Candidate[]} */ ([
    ...[...new Set(['default', ...files])]
      .filter((file) => file !== 'model')
      .map((file) => ({ name: hrtfName(file), hrtf: { file, head_radius: null } })),
    ...Object.entries(HEAD_RADII_METRES).map(([size, radius]) => ({
      name: `Model, ${size} head`,
      hrtf: { file: 'model', head_radius: radius },
    })),
  ]);

/**
 * @template T
 * @param {T[]} items
 */
const shuffled = (items) =>
  items
    .map((item) => ({ item, rank: Math.random() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);

/**
 * One direction from each of `count` equal sectors, so that no candidate gets an easier set.
 * @param {number} count
 * @returns {Direction[]}
 */
export function directions(count) {
  const elevations = shuffled(Array.from({ length: count }, (_, i) => ELEVATIONS[i % 3]));
  return shuffled(
    elevations.map((elevation, sector) => ({
      azimuth: wrap(Math.round(90 + (360 * (sector + 0.25 + 0.5 * Math.random())) / count)),
      elevation,
    })),
  );
}

/** How many candidates play in a lap. @type {(entrants: number, lap: number) => number} */
const fieldIn = (entrants, lap) =>
  entrants <= LARGEST_WHOLE_FIELD ? entrants : Math.max(FINALISTS, Math.ceil(entrants / 2 ** lap));

/**
 * The candidates take turns, in a new order in each lap, so that learning favours none. All have
 * rounds in every lap, until `withoutTheWorst` takes them out.
 * @param {Candidate[]} candidates
 * @param {number} soundsEach a multiple of RUN_LENGTH
 * @returns {Round[]}
 */
export function planRounds(candidates, soundsEach) {
  const hands = candidates.map((candidate) =>
    directions(soundsEach).map((target) => ({ candidate, target })),
  );
  return Array.from({ length: soundsEach / RUN_LENGTH }, (_, lap) =>
    shuffled(hands)
      .flatMap((hand) => hand.splice(0, RUN_LENGTH))
      .map((round) => ({ ...round, lap, field: fieldIn(candidates.length, lap) })),
  ).flat();
}

/** How many of these rounds will be played. @param {Round[]} rounds */
export const soundsIn = (rounds) =>
  [...new Set(rounds.map(({ lap }) => lap))].reduce((/** @type {number} */ sum, lap) => {
    const own = rounds.filter((round) => round.lap === lap);
    return sum + Math.min(own.length, (own[0].field ?? Infinity) * RUN_LENGTH);
  }, 0);

/**
 * At the start of a lap, leaves only as many of the best as play in it.
 * @param {Round[]} remaining
 * @param {Answered[]} answers
 */
export function withoutTheWorst(remaining, answers) {
  if (!remaining[0]?.lap) return remaining;
  const dropped = score(answers)
    .map(({ candidate }) => candidate)
    .filter((candidate) => remaining.some((round) => round.candidate === candidate))
    .slice(remaining[0].field);
  return remaining.filter(({ candidate }) => !dropped.includes(candidate));
}

/** @type {(target: Direction, answer: Direction) => boolean} */
export function isConfusion(target, answer) {
  const [played, heard] = [unitVector(target).x, unitVector(answer).x];
  return (
    played * heard < 0 &&
    Math.min(Math.abs(played), Math.abs(heard)) > Math.sin(SIDE_DEGREES * RADIANS)
  );
}

/**
 * The best first: those who stayed longest, then by mean angular error, in which a confusion weighs
 * heavily, then by confusions.
 * @param {Answered[]} answers
 * @returns {Score[]}
 */
export function score(answers) {
  return [...new Set(answers.map(({ candidate }) => candidate))]
    .map((candidate) => {
      const own = answers.filter((round) => round.candidate === candidate);
      const sum = own.reduce(
        (total, { target, answer }) => total + angleBetween(target, answer),
        0,
      );
      const confusions = own.filter(({ target, answer }) => isConfusion(target, answer)).length;
      return { candidate, error: sum / own.length, confusions, rounds: own.length };
    })
    .sort((a, b) => b.rounds - a.rounds || a.error - b.error || a.confusions - b.confusions);
}
