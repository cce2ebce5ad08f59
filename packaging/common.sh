# shellcheck shell=sh
# What the scripts that build packages share. They run from the top of the checkout.

# shellcheck disable=SC2034 # for the scripts that include this
version=$(sed -n 's/^const Number = "\(.*\)"$/\1/p' app/version/version.go)

# documents DIR puts the manual and the licences there, for the system in $GOOS.
documents() {
	mkdir -p "$1"
	cp -R LICENSE NOTICE.md README.md docs "$1"
	rm "$1/docs/docs.go"
	notices >"$1/THIRD-PARTY-LICENSES.txt"
}

# notices prints the licence of everything that is linked in.
notices() {
	echo "Halftrack contains the following work of others. NOTICE.md has a summary."
	for file in "$(go env GOROOT)/LICENSE" /usr/share/doc/golang-*-go/copyright; do
		[ ! -f "$file" ] || notice "The Go runtime and standard library" "$file"
	done
	if [ "$(go env GOOS)" = windows ]; then
		notice "The mingw-w64 runtime" /usr/share/doc/mingw-w64-common/copyright
	fi
	modules=$(go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}' .)
	echo "$modules" | sort -u | while read -r module dir; do
		# Fonts and C libraries inside a module have licences of their own.
		files=$(cd "$dir" && find . -type f \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) \
			! -name '*.go' ! -path '*/testdata/*' ! -path './cmd/*' | sort)
		[ -n "$files" ] || { echo "$module has no licence file" >&2 && exit 1; }
		echo "$files" | while read -r file; do
			notice "$module: ${file#./}" "$dir/$file"
		done
	done
}

notice() {
	printf '\n\n======== %s ========\n\n' "$1"
	cat "$2"
}
