/** What surrounds the views: the buttons above, the warnings, and the figures below. */
import { hasToken, setToken } from '../core/api.js';
import { connect } from '../core/connection.js';
import { setting } from '../core/edits.js';
import { round } from '../core/geometry.js';
import { preferences } from '../core/preferences.js';
import { devices } from '../core/remote.js';
import { meterShare } from '../core/sources.js';
import { state } from '../core/state.js';
import { counted, hrtfName } from '../core/words.js';
import { isRunning } from '../game/game.js';
import { showGuide } from '../scene/guide.js';
import { openLibrary } from '../scene/library.js';
import { iconButton } from '../ui/controls.js';
import { each, html } from '../ui/dom.js';
import { icon } from '../ui/icons.js';

const { dataset } = document.documentElement;
dataset.theme = preferences.get('theme') ?? '';

/** Choosing the system's own theme goes back to following it. */
function switchTheme() {
  const opposite = matchMedia('(prefers-color-scheme: dark)').matches ? 'light' : 'dark';
  dataset.theme = dataset.theme === opposite ? '' : opposite;
  preferences.set('theme', dataset.theme || null);
}

function openGuide() {
  location.hash = 'scene';
  showGuide(true);
}

function signOut() {
  setToken(null);
  connect();
}

const isOffline = () => state.connection !== 'online';

export const tools = () =>
  html(
    'div',
    'tools',
    html(
      'button',
      { hidden: isOffline, disabled: isRunning, onclick: openLibrary },
      icon('layers'),
      'Switch scene',
    ),
    iconButton('Show the first steps', 'help', { hidden: isOffline, onclick: openGuide }),
    iconButton('Switch between light and dark', 'theme', { onclick: switchTheme }),
    iconButton('Sign out', 'lock', { hidden: () => isOffline() || !hasToken(), onclick: signOut }),
  );

function warnings() {
  if (state.connection === 'offline') {
    const cause = state.refusal ? `Pinna refuses: ${state.refusal}` : 'Pinna is not answering';
    return [`${cause}. This page reconnects by itself.`];
  }
  if (isOffline()) return [];
  const { pipewire, device, problems, advice } = state.status;
  if (!pipewire.connected) {
    return ['PipeWire is not running, so nothing is heard. Pinna is waiting for it.', ...problems];
  }
  const wanted = state.confirmed.output.device;
  const silence = `${
    wanted ? `The device ${wanted} is not connected` : 'There is no output device'
  }, so nothing is heard. Connect it, or choose another under Sound.`;
  const isExplained = advice.some(({ cause }) => ['unplugged', 'loudspeakers'].includes(cause));
  // The button below shows the bypass, and a line that came and went would move the page.
  const sentences = advice
    .filter(({ cause }) => cause !== 'bypass')
    .map(({ detail, remedy }) => `${detail[0].toUpperCase()}${detail.slice(1)}. ${remedy}`);
  return [...(device || isExplained ? [] : [silence]), ...sentences, ...problems];
}

export const warningList = () =>
  each(html('div', { class: 'warnings', role: 'alert' }), warnings, (text) =>
    html('p', '', icon('alert'), html('span', '', text)),
  );

function deviceName() {
  const { device = 'No device' } = state.status;
  return devices().find(({ name }) => name === device)?.description || device;
}

function figures() {
  const { running, rate = 0, quantum, load, missed_cycles: missed } = state.status;
  if (!running) return 'Idle';
  return [
    `${rate / 1000} kHz`,
    `quantum ${quantum}`,
    `load ${round(100 * load, 1)}%`,
    counted(missed, 'missed cycle'),
  ].join('  ·  ');
}

/** @param {number} ear */
const meter = (ear) =>
  html('span', { '--level': () => round(meterShare(state.levels.output[ear]), 2) });

const bypass = setting('output', 'bypass');

const bypassButton = () =>
  html(
    'button',
    {
      class: () => (bypass.get() ? 'small primary' : 'small'),
      title: 'Compare with plain stereo at the same loudness',
      'aria-pressed': () => Boolean(bypass.get()),
      onclick: () => bypass.set(!bypass.get()),
    },
    'Bypass',
  );

/** In the listening game, its meters would give the direction away. */
export const statusBar = () =>
  html(
    'footer',
    { hidden: () => isOffline() || isRunning(), class: 'status-bar' },
    html('span', '', icon('headphones'), html('bdi', '', deviceName)),
    html('span', { class: 'meters', 'aria-hidden': true }, meter(0), meter(1)),
    html(
      'span',
      '',
      icon('ear'),
      html('bdi', '', () => hrtfName(state.confirmed.hrtf.file)),
    ),
    bypassButton(),
    html('span', 'figures', figures),
  );
