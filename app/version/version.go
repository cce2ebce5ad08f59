// Package version names the release.
package version

// Number is the release's version, which FyneApp.toml repeats.
const Number = "1.0.0"
