# The daemon builds these into itself.
console_folder = meson.current_source_dir()
console_files = files(
  'icon.svg', 'index.html', 'main.js',
  'core/api.js', 'core/connection.js', 'core/edits.js', 'core/geometry.js', 'core/merge.js',
  'core/preferences.js', 'core/remote.js', 'core/sources.js', 'core/state.js', 'core/types.js',
  'core/words.js',
  'game/board.js', 'game/game.js', 'game/rules.js', 'game/trial.js',
  'map/dial.js', 'map/map.js', 'map/marker.js', 'map/projection.js', 'map/rail.js',
  'scene/apps.js', 'scene/guide.js', 'scene/inspector.js', 'scene/library.js', 'scene/list.js',
  'scene/seats.js',
  'style/base.css', 'style/controls.css', 'style/map.css', 'style/scene.css', 'style/shell.css',
  'style/sound.css', 'style/views.css',
  'ui/controls.js', 'ui/dialog.js', 'ui/dom.js', 'ui/drag.js', 'ui/icons.js', 'ui/notices.js',
  'ui/plot.js', 'ui/slider.js',
  'views/calibration.js', 'views/devices.js', 'views/find.js', 'views/frame.js', 'views/pose.js',
  'views/room-plan.js', 'views/scene.js', 'views/sign-in.js', 'views/sound.js',
  'views/tracker.js',
)
