package imagefile

import "halftrack/formats/imagefile/scp"

// trackKinds lists the kinds of file that hold bits or flux.
func trackKinds() []kind {
	return []kind{
		{title: "SuperCard Pro flux", level: FluxLevel, exts: []string{".scp"}, sniff: signed(scp.Is), decode: unnamed(scp.Decode)},
	}
}
