/** Named scenes: switching, keeping and forgetting. */
import { request } from '../core/api.js';
import { remote } from '../core/remote.js';
import { state } from '../core/state.js';
import { capitalised, toId } from '../core/words.js';
import { field, hint, iconButton } from '../ui/controls.js';
import { openDialog } from '../ui/dialog.js';
import { each, html } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { showNotice } from '../ui/notices.js';

/** @type {Record<string, string | undefined>} */
const BUILT_IN = {
  desk: 'Music ahead, calls and alerts to the sides',
  cinema: 'Surround sound in a living room',
  meeting: 'A seat for each caller, music behind',
};

/** @param {string} name */
const ownHint = (name) =>
  /^previous(-[2-9])?$/.test(name) ? 'Set aside when you switched scenes' : 'Saved by you';

/** @param {string} name */
async function switchTo(name) {
  const before = state.confirmed;
  await request('POST', `scenes/${name}/switch`);
  showNotice(`Switched to ${capitalised(name)}.`, () => {
    // The head may have turned since, and the volume been lowered.
    const { listener, output } = state.confirmed;
    return request('PUT', 'scene', { body: { ...before, listener, output } });
  });
}

export function openLibrary() {
  let changes = 0;
  const scenes = remote(
    'scenes',
    () => changes,
    /** @type {{name: string, built_in: boolean}[]} */ ([]),
  );
  /** @param {string} name */
  const isOwn = (name) => scenes().some((scene) => scene.name === name && !scene.built_in);

  /** @param {string} name */
  async function forget(name) {
    const body = await request('GET', `scenes/${name}`);
    await request('DELETE', `scenes/${name}`);
    changes++;
    showNotice(`Forgot ${capitalised(name)}.`, () => request('PUT', `scenes/${name}`, { body }));
  }

  /** @param {string} name */
  const row = (name) =>
    html(
      'li',
      'source-row',
      html(
        'button',
        { type: 'button', class: 'pick', onclick: () => attempt(() => switchTo(name)) },
        html(
          'span',
          'lines',
          html('bdi', '', capitalised(name)),
          html('small', '', () => (isOwn(name) ? ownHint(name) : BUILT_IN[name])),
        ),
        icon('right'),
      ),
      iconButton(`Forget ${name}`, 'trash', {
        hidden: () => !isOwn(name),
        onclick: () => attempt(() => forget(name)),
      }),
    );

  const input = html('input', { required: true, maxlength: 28, autocomplete: 'off' });
  async function submit() {
    const name = toId(input.value);
    if (!name) throw new Error('A name needs a letter from a to z, or a digit.');
    await request('PUT', `scenes/${name}`);
    showNotice(`Saved as ${capitalised(name)}.`);
  }

  const action = () => (isOwn(toId(input.value)) ? 'Replace the saved scene' : 'Save scene');
  const attempt = openDialog(
    'Scenes',
    { action, submit },
    hint('A scene holds the sources and the room. Your headphones and ears stay as they are.'),
    each(
      html('ul', { class: 'rows boxed', tabindex: -1, autofocus: true }),
      () => scenes().map(({ name }) => name),
      row,
    ),
    field('Save the present scene as', input),
  );
}
