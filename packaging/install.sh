#!/bin/sh
# usage: install.sh [--remove] [PREFIX]
# Installs Halftrack from this folder, or removes it. PREFIX is /usr/local for
# root and ~/.local for others. Your library of disks is never touched.
set -eu
umask 022
here=$(cd "$(dirname "$0")" && pwd)

action=install
if [ "${1:-}" = --remove ]; then
	action=remove
	shift
fi
prefix=$HOME/.local
[ "$(id -u)" != 0 ] || prefix=/usr/local
prefix=${1:-$prefix}
case $prefix in
/*) ;;
-*) echo "usage: install.sh [--remove] [PREFIX]" >&2 && exit 2 ;;
*) prefix=$PWD/$prefix ;;
esac
to=${DESTDIR:-}$prefix

files="bin/halftrack
bin/halftrack-cli
lib/udev/rules.d/70-halftrack.rules
share/applications/halftrack.desktop
share/bash-completion/completions/halftrack
share/bash-completion/completions/halftrack-cli
share/doc/halftrack
share/fish/vendor_completions.d/halftrack.fish
share/fish/vendor_completions.d/halftrack-cli.fish
share/icons/hicolor/256x256/apps/halftrack.png
share/icons/hicolor/scalable/apps/halftrack.svg
share/mime/packages/halftrack.xml
share/zsh/vendor-completions/_halftrack
share/zsh/vendor-completions/_halftrack-cli"

if [ "$(cd "$to" 2>/dev/null && pwd -P)" = "$(cd "$here" && pwd -P)" ]; then
	echo "PREFIX must be another folder than this one." >&2
	exit 2
fi
for file in $files; do
	rm -rf "${to:?}/$file"
	if [ $action = install ]; then
		mkdir -p "$(dirname "$to/$file")"
		cp -R "$here/$file" "$to/$file"
	fi
done
if [ $action = install ]; then
	# The desktop's PATH may lack the prefix.
	while IFS= read -r line; do
		case $line in
		Exec=*) printf 'Exec="%s/bin/halftrack" %%f\n' "$prefix" ;;
		*) printf '%s\n' "$line" ;;
		esac
	done <"$here/share/applications/halftrack.desktop" >"$to/share/applications/halftrack.desktop"
fi
[ -z "${DESTDIR:-}" ] || exit 0

# Not every system has these, and the program works without them.
update-mime-database "$to/share/mime" >/dev/null 2>&1 || true
update-desktop-database "$to/share/applications" >/dev/null 2>&1 || true

if [ $action = remove ]; then
	echo "Removed Halftrack from $prefix."
	exit 0
fi
echo "Installed $prefix/bin/halftrack and $prefix/bin/halftrack-cli."
case $prefix in
/usr | /usr/local) { udevadm control --reload && udevadm trigger --subsystem-match=tty; } >/dev/null 2>&1 || true ;;
*)
	echo "To use a board without being in the dialout group, run this and plug the board in again:"
	echo "  sudo cp '$prefix/lib/udev/rules.d/70-halftrack.rules' /etc/udev/rules.d/"
	;;
esac
