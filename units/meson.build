prefix = get_option('prefix')
datadir = get_option('datadir')
docdir = datadir / 'doc/pinna'
completer_folder = get_option('libexecdir') / 'pinna'

paths = configuration_data({
  'bindir': prefix / get_option('bindir'),
  'docdir': prefix / docdir,
  'completer': prefix / completer_folder / 'pinna-complete',
  'matcher': prefix / completer_folder / 'pinna-match-tracker',
})

# systemd looks in lib/ only under these two; elsewhere, such as ~/.local, it looks in share/.
is_system_wide = prefix in ['/usr', '/usr/local']
unit_folder = (is_system_wide ? 'lib' : datadir) / 'systemd/user'

# The generator says why an old systemd needs the line. Only system-wide generators are run.
needs_line = not is_system_wide and dependency('libsystemd').version().version_compare('< 254')
paths.set('private_users', needs_line ? 'PrivateUsers=yes' : '')
if is_system_wide
  install_data('pinna-sandbox', install_dir: 'lib/systemd/user-generators', install_mode: 'rwxr-xr-x')
endif

foreach template, folder : {
  'pinna.service.in': unit_folder,
  'udev/70-pinna-headphones.rules.in': 'lib/udev/rules.d',
  'completions/pinna.bash.in': datadir / 'bash-completion/completions',
  'completions/_pinna.in': datadir / 'zsh/site-functions',
  'completions/pinna.fish.in': datadir / 'fish/vendor_completions.d',
}
  configure_file(input: template, output: '@BASENAME@', configuration: paths, install_dir: folder)
endforeach
install_data('pinna.socket', 'pinna-opentrack.socket', install_dir: unit_folder)
install_data('completions/pinna-complete', install_dir: completer_folder, install_mode: 'rwxr-xr-x')

install_data('pinna.desktop', install_dir: datadir / 'applications')
install_data(console_folder / 'icon.svg',
  rename: 'pinna.svg',
  install_dir: datadir / 'icons/hicolor/scalable/apps',
)

scdoc = find_program('scdoc', required: false)
foreach page : scdoc.found() ? ['pinna.1', 'pinnad.1'] : []
  custom_target(
    input: 'man' / page + '.scd',
    output: page,
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
endforeach

install_data('../README.md', '../CHANGELOG.md', '../CONTRIBUTING.md', install_dir: docdir)
install_subdir('../docs', install_dir: docdir, exclude_directories: '__pycache__')
install_subdir('../clients/examples', install_dir: docdir, exclude_directories: '__pycache__')

# Written out, since Meson would list the library's own dependencies, and users would need their
# headers.
import('pkgconfig').generate(
  name: 'pinna',
  description: 'Binaural renderer',
  libraries: ['-L${libdir}', '-lpinna', '-lm'],
)
