# units/build-rpm builds this from the working tree. It spells out Meson's commands and systemd's
# folders, so that it also builds where rpm has no macros for them.
Name:           pinna
Version:        1.1.0
Release:        1%{?dist}
Summary:        Spatial audio server for PipeWire
License:        GPL-3.0-or-later
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  gcc glibc-devel meson ninja-build pkgconf-pkg-config scdoc systemd-rpm-macros
BuildRequires:  cjson-devel fftw-devel hdf5-devel libcurl-devel libebur128-devel liblo-devel
BuildRequires:  libmicrohttpd-devel libmysofa-devel libsndfile-devel ncurses-devel pipewire-devel
BuildRequires:  libyaml-devel qhull-devel soxr-devel systemd-devel zlib-devel
BuildRequires:  expat-devel nettle-devel
Requires:       %{name}-libs%{?_isa} = %{version}-%{release}
Requires:       hicolor-icon-theme pipewire >= 0.3.65 wireplumber
Recommends:     pipewire-alsa pipewire-pulseaudio rtkit xdg-utils

%description
Pinna offers one PipeWire sink for each virtual source, renders each binaurally
from its place, and mixes all to the headphones. Head trackers and game engines
steer it over OSC and HTTP.

%package libs
Summary:        Binaural renderer as a C library
# It has the default HRTF.
Requires:       mysofa

%description libs
The renderer of the Pinna spatial audio server, and the program through which
it reads SOFA files.

%package devel
Summary:        Headers for the binaural renderer libpinna
Requires:       %{name}-libs%{?_isa} = %{version}-%{release}

%description devel
What is needed to build programs with libpinna.

%prep
%autosetup

%build
%set_build_flags
meson setup build --prefix=%{_prefix} --libdir=%{_libdir} --libexecdir=%{_libexecdir} \
    --buildtype=plain --auto-features=disabled
meson compile -C build %{?_smp_mflags}

%install
meson install -C build --no-rebuild --destdir %{buildroot}

%post
%{?systemd_user_post:%systemd_user_post pinna.service pinna.socket}

%preun
%{?systemd_user_preun:%systemd_user_preun pinna.service pinna.socket}

%files
%{_bindir}/pinna
%{_bindir}/pinnad
%{_libexecdir}/pinna/pinna-complete
%{_libexecdir}/pinna/pinna-match-tracker
%{_prefix}/lib/udev/rules.d/70-pinna-headphones.rules
%{_prefix}/lib/systemd/user/pinna*
%{_prefix}/lib/systemd/user-generators/pinna-sandbox
%{_datadir}/applications/pinna.desktop
%{_datadir}/icons/hicolor/scalable/apps/pinna.svg
%{_datadir}/bash-completion/
%{_datadir}/fish/
%{_datadir}/zsh/
%{_mandir}/man1/pinna*.1*
%doc %{_datadir}/doc/pinna/

%files libs
%license LICENSE
%{_libdir}/libpinna.so.1{,.*}
%dir %{_libexecdir}/pinna
%{_libexecdir}/pinna/pinna-sofa-reader

%files devel
%{_includedir}/pinna.h
%{_includedir}/pinna/
%{_libdir}/libpinna.so
%{_libdir}/pkgconfig/pinna.pc
