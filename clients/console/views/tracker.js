/** The head's pose, and who is sending. */
/** @import { Traffic } from '../core/types.js' */
import { request } from '../core/api.js';
import { act, setting } from '../core/edits.js';
import { merge } from '../core/merge.js';
import { state } from '../core/state.js';
import { capitalised, counted } from '../core/words.js';
import { card, hint, more, toggle, when } from '../ui/controls.js';
import { bind, each, html, redraw } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { showNotice } from '../ui/notices.js';
import { slider } from '../ui/slider.js';
import { calibrate } from './calibration.js';
import { poseGauges } from './pose.js';

const POLL_MS = 1000;

let polling = false;

/** Rates and ages change without an event. Only a redraw of this view asks for the next poll. */
async function poll() {
  if (polling || state.connection !== 'online') return;
  polling = true;
  // Headphones stop their sensor in silence, unless someone is looking at it.
  if (state.status.tracker.headphones.length) request('POST', 'tracker/wake').catch(() => null);
  const status = await request('GET', 'status').catch(() => null);
  if (status) state.status = merge(null, status);
  redraw();
  setTimeout(() => {
    polling = false;
    redraw();
  }, POLL_MS);
}

function trackerWords() {
  const { state: phase, sender } = state.status.tracker;
  if (phase === 'idle') return 'No tracker';
  if (phase === 'tracking') return `Following ${sender}`;
  return phase === 'set' ? `Set by ${sender}` : `${sender} has gone quiet`;
}

function hintWords() {
  const { detail = '', remedy = '' } = state.status.tracker.hint ?? {};
  return `${capitalised(detail)}. ${remedy}`;
}

async function recentre() {
  if (await act('POST', 'listener/recenter')) showNotice('The way you face is now the front.');
}

const head = () =>
  card(
    'Head',
    {
      action: html(
        'span',
        { class: 'pill', 'data-good': () => state.status.tracker.state === 'tracking' },
        trackerWords,
      ),
    },
    poseGauges(() => state.scene.listener),
    html(
      'div',
      'buttons',
      html('button', { class: 'primary', onclick: recentre }, icon('target'), 'Recentre'),
      html('button', { onclick: calibrate }, 'Calibrate…'),
    ),
    when(() => state.status.tracker.hint, hint(hintWords)),
    hint('Recentre while you face the screen. Calibrate if the head turns the wrong way.'),
    more(
      'Turn the head by hand',
      html(
        'div',
        'sliders',
        slider('Yaw', setting('listener', 'yaw'), {
          min: -180,
          max: 180,
          origin: 0,
          unit: '°',
          scale: 'leftward',
        }),
        slider('Pitch', setting('listener', 'pitch'), { min: -90, max: 90, origin: 0, unit: '°' }),
        slider('Roll', setting('listener', 'roll'), { min: -90, max: 90, origin: 0, unit: '°' }),
      ),
    ),
    more(
      'Prediction and drift',
      slider('Predict', setting('tracker', 'predict_ms'), { min: 0, max: 100, unit: 'ms' }),
      hint('Looks ahead, to hide the tracker’s delay.'),
      slider('Drift', setting('tracker', 'drift_seconds'), {
        min: 0,
        max: 120,
        step: 5,
        unit: 's',
      }),
      hint('How slowly the front follows your head. At 0 it stays put.'),
    ),
  );

function headphoneWords() {
  const pairs = state.status.tracker.headphones;
  if (pairs.length === 0) return 'Sony’s XM5 and XM6, and others made for Android’s head tracking.';
  return pairs.map(({ name, state: phase, error }) => `${name}: ${error ?? phase}.`).join(' ');
}

const choices = () =>
  card(
    'What do you have?',
    {},
    toggle('Headphones with a head tracker', setting('tracker', 'headphones')),
    hint(headphoneWords),
    more(
      'A webcam, or AirPods',
      hint('Run opentrack with “UDP over network” as its output, or mousepods for AirPods.'),
      hint('Send to the opentrack port under Senders, face the screen, and recentre.'),
    ),
    more(
      'A phone, or a tracker that sends OSC',
      hint('Send to the OSC port under Senders. A phone must be admitted in PINNA_ALLOW first.'),
      hint('Then calibrate, so that Pinna knows how you wear it.'),
    ),
  );

/** @param {Traffic} entry */
function rateWords({ rate_hz: rate, age_seconds: age }) {
  if (rate > 0) return `${Math.round(rate)} Hz`;
  return age < 90 ? `${Math.round(age)} s ago` : `${Math.round(age / 60)} min ago`;
}

/**
 * @param {() => Traffic[]} entries
 * @param {string} title of the first column
 * @param {(entry: Traffic) => (string | undefined)[]} lines its two lines
 */
function trafficTable(entries, title, lines) {
  /** @param {Traffic} entry */
  const keyOf = (entry) => `${lines(entry)[0]} ${entry.from}`;
  /** @param {string} key */
  function row(key) {
    const entry = () => /** @type {Traffic} */ (entries().find((other) => keyOf(other) === key));
    return html(
      'tr',
      '',
      html(
        'td',
        '',
        html('bdi', '', () => lines(entry())[0]),
        html('small', '', () => lines(entry())[1]),
      ),
      html('td', '', entry().from),
      html(
        'td',
        '',
        html('span', { class: 'pill', 'data-good': () => entry().rate_hz > 0 }, () =>
          rateWords(entry()),
        ),
      ),
    );
  }
  return html(
    'table',
    { hidden: () => entries().length === 0 },
    html(
      'thead',
      '',
      html('tr', '', ...[title, 'From', 'Rate'].map((name) => html('th', '', name))),
    ),
    each(html('tbody'), () => entries().map(keyOf).sort(), row),
  );
}

function packetWords() {
  const { received, bad, refused, last_error: error } = state.status.packets;
  return (
    `${counted(received, 'packet')} received, ${bad} malformed, ${refused} refused.` +
    (refused ? ' To admit another device, add its address to PINNA_ALLOW.' : '') +
    (error ? ` The last fault: ${error}` : '')
  );
}

function serialWords() {
  const { port, connected, error } = state.status.tracker.serial ?? {};
  return `${port}: ${connected ? 'connected' : (error ?? 'not connected')}`;
}

/** @type {(name: string, value: () => string | undefined) => Element} */
const port = (name, value) =>
  html(
    'div',
    '',
    html('dt', '', name),
    html(
      'dd',
      '',
      html('code', '', () => value() ?? 'off'),
    ),
  );

const senders = () =>
  card(
    'Senders',
    {},
    trafficTable(
      () => state.status.senders,
      'Sender',
      ({ name, address }) => [name, address],
    ),
    when(
      () => state.status.senders.length === 0,
      hint(
        'Nothing has been heard yet. Point a head tracker, a phone app or a game at one of these.',
      ),
    ),
    html(
      'dl',
      'ports',
      port('OSC', () => state.status.listening.osc),
      port('opentrack', () => state.status.listening.opentrack),
    ),
    when(() => state.status.tracker.serial, hint(serialWords)),
    hint(packetWords),
  );

const unmatched = () =>
  card(
    'Unmatched addresses',
    {},
    trafficTable(
      () => state.status.unmatched,
      'Address',
      ({ address, reason }) => [address, reason],
    ),
    hint(() =>
      state.status.unmatched.length
        ? 'Pinna did nothing with these. To use one, describe it in the scene under tracker.senders.'
        : 'None. Messages that Pinna does not understand are listed here.',
    ),
  );

export const trackerView = () =>
  bind(
    html(
      'div',
      'page two',
      html('div', 'column', choices(), head()),
      html('div', 'column', senders(), unmatched()),
    ),
    poll,
  );
