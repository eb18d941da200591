/** The device, the equaliser, the HRTF and the room. */
/** @import { Setting } from '../core/edits.js' */
/** @import { Choice } from '../ui/controls.js' */
import { request } from '../core/api.js';
import { change, isPending, setting } from '../core/edits.js';
import { equaliserCurves, files } from '../core/remote.js';
import { nameOf, select, selectedId, sourceIds } from '../core/sources.js';
import { state } from '../core/state.js';
import { counted, fileName, hrtfName } from '../core/words.js';
import { earPlot, selection } from '../scene/inspector.js';
import { card, field, hint, menu, more, segments, toggle, when } from '../ui/controls.js';
import { openDialog } from '../ui/dialog.js';
import { each, html, redraw } from '../ui/dom.js';
import { plot } from '../ui/plot.js';
import { slider } from '../ui/slider.js';
import { defaultSwitch, deviceMenu, loudspeakerSettings } from './devices.js';
import { roomPlan } from './room-plan.js';

/** No file has this name, as the daemon's paths are absolute. */
const ANOTHER_FILE = 'another';
const USUAL_HEAD_RADIUS_METRES = 0.0875;

/** @type {(label: string, path: string[]) => void} */
function askForFile(label, path) {
  const input = html('input', { required: true, autocomplete: 'off', spellcheck: 'false' });
  const submit = () => request('PUT', path.join('/'), { body: input.value.trim() });
  openDialog(
    `${label}: another file`,
    { action: 'Use this file', submit },
    field('Full path', input),
    hint('The file must be on the computer that runs Pinna.'),
  );
}

/**
 * A choice among the data folder's files, the one in use, and any other by its path.
 * @param {string} label
 * @param {string[]} path
 * @param {() => string[]} listed
 * @param {(file: string) => string} name
 */
function fileMenu(label, path, listed, name) {
  const { get, set } = setting(...path);
  /** @type {() => Choice[]} */
  const choices = () => [...listed(), get() ?? ''].map((file) => [file, name(file)]);
  /** @param {string | null} file */
  const choose = (file) => {
    if (file === ANOTHER_FILE) askForFile(label, path);
    else set(file);
    redraw();
  };
  return field(
    label,
    menu({ get, set: choose }, () => [...choices(), [ANOTHER_FILE, 'Another file…']]),
  );
}

/** @param {string} file */
const fileOrNone = (file) => fileName(file) || 'None';

/** @param {string} name */
const folder = (name) => html('code', '', () => files().folder + name);

const output = () =>
  card(
    'Headphones',
    {},
    deviceMenu(),
    defaultSwitch(),
    slider('Volume', setting('output', 'gain_db'), {
      min: -60,
      max: 6,
      step: 0.5,
      decimals: 1,
      unit: 'dB',
    }),
    toggle('Mute everything', setting('output', 'mute')),
    fileMenu('Equaliser', ['output', 'eq'], () => ['', ...files().eq], fileOrNone),
    when(
      () => state.status.eq && state.status.eq !== state.confirmed.output.eq,
      hint(() => `This device has its own equaliser, ${fileName(state.status.eq ?? '')}.`),
    ),
    plot('The equaliser’s curve', equaliserCurves),
    each(
      html('div', 'stack'),
      () => state.status.notes,
      (note) => hint(note),
    ),
    hint('To list equalisers here, put them in ', folder('eq')),
    loudspeakerSettings(),
  );

/** @type {Setting<number>} */
const headRadiusCentimetres = {
  get: () => 100 * (state.scene.hrtf.head_radius ?? USUAL_HEAD_RADIUS_METRES),
  set: (centimetres) => change(['hrtf'], { head_radius: centimetres / 100 }),
};

/** @type {Setting<boolean>} */
const ownHeadRadius = {
  get: () => state.scene.hrtf.head_radius !== undefined,
  set: (on) => change(['hrtf'], { head_radius: on ? USUAL_HEAD_RADIUS_METRES : null }),
};

const modelStages = () =>
  when(
    () => state.scene.hrtf.file === 'model',
    toggle('Delay between the ears', setting('hrtf', 'model', 'time_difference')),
    toggle('Head shadow', setting('hrtf', 'model', 'head_shadow')),
    toggle('Shoulder echo', setting('hrtf', 'model', 'shoulder')),
    segments('Outer ear', setting('hrtf', 'model', 'pinna'), [
      ['none', 'None'],
      ['echoes', 'Echoes'],
      ['resonators', 'Resonators'],
    ]),
  );

const hrtfState = () =>
  isPending('hrtf') || state.status.hrtf.loading
    ? 'Loading…'
    : counted(state.status.hrtf.directions, 'direction');

const ears = () =>
  card(
    'Ears',
    { action: html('span', 'hint', hrtfState) },
    fileMenu('HRTF', ['hrtf', 'file'], () => ['default', 'model', ...files().hrtf], hrtfName),
    modelStages(),
    when(
      selectedId,
      field(
        'Response at your ears for',
        menu({ get: () => selectedId() ?? null, set: (id) => select(id ?? '') }, () =>
          sourceIds().map((id) => [id, nameOf(id)]),
        ),
      ),
      each(html('div'), selection, earPlot),
    ),
    hint(
      'Unsure which suits you? ',
      html('a', { href: '#find' }, 'Find your HRTF by ear'),
      '. To list more SOFA files, put them in ',
      folder('hrtf'),
    ),
    more(
      'More settings',
      toggle('Neutral tone (diffuse-field equalised)', setting('hrtf', 'equalize')),
      toggle('Set my head’s size', ownHeadRadius),
      when(
        ownHeadRadius.get,
        slider('Radius', headRadiusCentimetres, {
          min: 6,
          max: 12,
          step: 0.05,
          decimals: 2,
          unit: 'cm',
          onRelease: true,
        }),
      ),
      field(
        'Interpolation',
        menu(setting('hrtf', 'interpolation'), () => [
          ['nearest', 'Nearest'],
          ['bilinear', 'Bilinear'],
          ['triangular', 'Triangular'],
          ['wavelet', 'Wavelet'],
        ]),
      ),
      each(
        html('div', 'stack'),
        () => state.status.hrtf.notes,
        (note) => hint(note),
      ),
    ),
  );

/** @type {Setting<string | null>} */
const roomPreset = {
  get: () => (state.scene.room.file ? 'measured' : state.scene.room.preset),
  set: (preset) => change(['room'], { preset, file: null }),
};

function roomWords() {
  const { file, preset, size } = state.scene.room;
  if (file) return 'The measured room is used in place of a preset.';
  if (preset === 'none') return 'Dry sound. A little room helps it to seem outside your head.';
  if (preset === 'echo') return 'A single reflection.';
  return size ? `Reflections and reverberation of a room of ${size.join(' × ')}\u00a0m.` : '';
}

const room = () =>
  card(
    'Room',
    {},
    segments('Preset', roomPreset, [
      ['none', 'None'],
      ['echo', 'Echo'],
      ['studio', 'Studio'],
      ['living', 'Living room'],
      ['hall', 'Hall'],
    ]),
    roomPlan(),
    hint(roomWords),
    when(
      () => roomPreset.get() !== 'none',
      html(
        'div',
        'sliders',
        slider(
          'Level',
          {
            ...setting('room', 'level_db'),
            get: () => setting('room', 'level_db').get() ?? 0,
          },
          { min: -30, max: 6, unit: 'dB', onRelease: true },
        ),
        when(
          () => state.scene.room.rt60 && !state.scene.room.file,
          slider('Decay', setting('room', 'rt60'), {
            min: 0.1,
            max: 4,
            step: 0.05,
            decimals: 2,
            unit: 's',
            onRelease: true,
          }),
        ),
      ),
    ),
    fileMenu('Measured room', ['room', 'file'], () => ['', ...files().rooms], fileOrNone),
    hint('To list measured rooms here, put their SOFA files in ', folder('rooms')),
  );

export const soundView = () => html('div', 'page three', output(), ears(), room());
