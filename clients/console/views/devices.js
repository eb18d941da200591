/** The device that Pinna plays to, its place on the desktop, and what loudspeakers get. */
/** @import { Device } from '../core/types.js' */
/** @import { Choice } from '../ui/controls.js' */
import { act, setting } from '../core/edits.js';
import { devices } from '../core/remote.js';
import { state } from '../core/state.js';
import { field, hint, menu, more, segments, toggle } from '../ui/controls.js';
import { each, html } from '../ui/dom.js';

/** @returns {Choice[]} */
function deviceChoices() {
  const { device } = state.scene.output;
  /** @type {Choice[]} */
  const choices = devices().map(({ name, description }) => [name, description || name]);
  if (device && !choices.some(([name]) => name === device)) {
    choices.push([device, `${device} (not connected)`]);
  }
  return [['', 'Follow the default device'], ...choices];
}

export const deviceMenu = () => field('Device', menu(setting('output', 'device'), deviceChoices));

export const defaultSwitch = () =>
  toggle('Play everything through Pinna', {
    get: () => Boolean(state.status.default_sink?.startsWith('pinna.')),
    set: (on) => act(on ? 'PUT' : 'DELETE', 'setup'),
  });

/** A card's jack and its loudspeakers are overruled apart. @param {Device} device */
const placeOf = ({ name, port }) => (port ? `${name}:${port}` : name);

/** @param {string} place */
function kindMenu(place) {
  const device = () => devices().find((other) => placeOf(other) === place);
  const kind = setting('output', 'device_kind', place);
  return field(
    device()?.description || place,
    menu(kind, () => [
      ['', kind.get() ? 'Automatic' : `Automatic: ${device()?.kind}`],
      ['headphones', 'Headphones'],
      ['loudspeakers', 'Loudspeakers'],
    ]),
  );
}

export const loudspeakerSettings = () =>
  more(
    'Loudspeakers and headsets',
    segments('On loudspeakers', setting('output', 'loudspeakers'), [
      ['plain', 'Plain stereo'],
      ['silent', 'Silent'],
      ['binaural', 'Binaural'],
    ]),
    hint('If Pinna takes a device for the wrong kind, correct it here.'),
    each(html('div', 'stack'), () => devices().map(placeOf), kindMenu),
    toggle(
      'Use a Bluetooth headset’s microphone in calls',
      setting('output', 'headset_microphone'),
    ),
  );
