/** The selected source's settings. */
/** @import { Curves } from '../core/types.js' */
import { setting } from '../core/edits.js';
import { earCurves } from '../core/remote.js';
import {
  LAYOUTS,
  changeSource,
  colourOf,
  hasPlace,
  isObject,
  nameOf,
  removeSource,
  selectedId,
  source,
} from '../core/sources.js';
import { azimuthWords, elevationWords } from '../core/words.js';
import {
  field,
  hint,
  iconButton,
  menu,
  more,
  segments,
  toggle,
  typedInput,
  when,
} from '../ui/controls.js';
import { each, html } from '../ui/dom.js';
import { plot } from '../ui/plot.js';
import { slider } from '../ui/slider.js';

const SHARE = { min: 0, max: 1, step: 0.05, decimals: 2 };
const PAIRED_LAYOUTS = ['stereo', 'quad', '5.1', '7.1', '7.1.4'];

/** @param {Curves | null} curves */
function leadWords(curves) {
  const lead = Math.round(curves?.left_lead_us ?? 0);
  if (Math.abs(lead) < 10) return 'Both ears at once';
  return `${lead > 0 ? 'Left' : 'Right'} leads by ${Math.abs(lead)} µs`;
}

/** @param {string} id */
export function earPlot(id) {
  const curves = earCurves(id);
  return plot('Response at the ears', curves, {
    axis: { top: 12, step: 12 },
    note: () => leadWords(curves()),
  });
}

/** @param {string} id */
const heading = (id) =>
  html(
    'header',
    '',
    html('h2', 'unseen', () => `Settings of ${nameOf(id)}`),
    html('span', 'lamp'),
    typedInput(
      { class: 'title', 'aria-label': 'Name', title: 'Rename', maxlength: 120 },
      () => source(id).label ?? '',
      (label) => changeSource(id, { label: label.trim() || id }),
    ),
    iconButton(() => `Remove ${nameOf(id)}`, 'trash', {
      hidden: () => isObject(id),
      onclick: () => removeSource(id),
    }),
  );

/** @param {string} id */
function settings(id) {
  /** @param {string} name */
  const key = (name) => setting('sources', id, name);
  const anchor = {
    get: () => source(id).anchor === 'head',
    set: (/** @type {boolean} */ on) => changeSource(id, { anchor: on ? 'head' : 'world' }),
  };
  return html(
    'div',
    { class: 'stack', '--colour': () => colourOf(id) },
    heading(id),
    field(
      'Layout',
      menu(key('layout'), () => LAYOUTS, { disabled: () => isObject(id) }),
    ),
    html(
      'div',
      'sliders',
      when(
        () => hasPlace(id),
        slider('Azimuth', key('azimuth'), {
          min: -180,
          max: 180,
          unit: '°',
          origin: 0,
          scale: 'leftward',
          words: azimuthWords,
        }),
        slider('Elevation', key('elevation'), {
          min: -90,
          max: 90,
          unit: '°',
          origin: 0,
          words: elevationWords,
        }),
        slider('Distance', key('distance'), {
          min: 0.25,
          max: 16,
          step: 0.1,
          decimals: 2,
          unit: 'm',
          scale: 'logarithmic',
        }),
      ),
      slider('Gain', key('gain_db'), { min: -40, max: 12, step: 0.5, decimals: 1, unit: 'dB' }),
    ),
    segments('Test sound', key('signal'), [
      ['none', 'Off'],
      ['noise', 'Noise'],
      ['tone', 'Tone'],
    ]),
    when(() => !hasPlace(id), hint('This sound goes straight to your ears, so it has no place.')),
    when(
      () => hasPlace(id),
      html('div', 'field', html('h3', 'label', 'At your ears'), earPlot(id)),
      more(
        'More settings',
        html(
          'div',
          'sliders',
          slider('Spin', key('spin'), {
            min: -180,
            max: 180,
            step: 5,
            unit: '°/s',
            origin: 0,
            scale: 'leftward',
          }),
          when(
            () => source(id).layout === 'stereo',
            slider('Spread', key('stereo_angle'), { min: 0, max: 90, unit: '°' }),
          ),
          slider('Width', key('width'), SHARE),
          slider('Occlusion', key('occlusion'), SHARE),
          slider('To room', key('send_db'), { min: -40, max: 12, unit: 'dB' }),
        ),
        when(
          () => PAIRED_LAYOUTS.includes(source(id).layout),
          toggle('Even out the loudspeakers’ tone', key('correct_colour')),
        ),
        toggle('Moves with my head', anchor),
        toggle('Seated among the talkers', key('seat')),
        toggle('Doppler shift', key('doppler')),
      ),
    ),
    hint(
      'Apps see it as ',
      html('code', '', () => `pinna.${isObject(id) ? 'objects' : id}`),
    ),
  );
}

export const selection = () => [selectedId() ?? []].flat();

export const inspector = () =>
  each(
    html('section', {
      hidden: () => !selectedId(),
      class: 'card inspector',
      'aria-label': 'Selected source',
      tabindex: -1,
    }),
    selection,
    settings,
  );
