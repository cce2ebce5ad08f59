package imagefile

import (
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/a2r"
	"halftrack/formats/imagefile/applenib"
	"halftrack/formats/imagefile/cbmnib"
	"halftrack/formats/imagefile/g64"
	"halftrack/formats/imagefile/hfe"
	"halftrack/formats/imagefile/kryoflux"
	"halftrack/formats/imagefile/moof"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/imagefile/woz"
)

// trackKinds lists the kinds of file that hold bits or flux.
func trackKinds() []kind {
	return []kind{
		{title: "G64", level: BitLevel, exts: []string{".g64", ".g71"}, sniff: signed(g64.Is), decode: unnamed(g64.Decode)},
		{title: "WOZ", level: BitLevel, exts: []string{".woz"}, sniff: signed(woz.Is), decode: unnamed(woz.Decode)},
		{title: "MOOF", level: BitLevel, exts: []string{".moof"}, sniff: signed(moof.Is), decode: unnamed(moof.Decode)},
		{title: "Apple NIB", level: BitLevel, exts: []string{".nib"}, sniff: sniffAppleNIB, decode: unnamed(applenib.Decode)},
		{title: "nibtools NIB", level: BitLevel, exts: []string{".nib"}, sniff: signed(cbmnib.Is), decode: unnamed(cbmnib.Decode)},
		{title: "HFE", level: BitLevel, exts: []string{".hfe"}, sniff: signed(hfe.Is), decode: unnamed(hfe.Decode)},
		{title: "SuperCard Pro flux", level: FluxLevel, exts: []string{".scp"}, sniff: signed(scp.Is), decode: unnamed(scp.Decode)},
		{title: "Applesauce flux", level: FluxLevel, exts: []string{".a2r"}, sniff: signed(a2r.Is), decode: unnamed(a2r.Decode)},
		{title: "KryoFlux stream", level: FluxLevel, exts: []string{".raw"}, sniff: signed(kryoflux.Is), decode: unnamed(decodeLoneStream)},
	}
}

func sniffAppleNIB(data []byte) match {
	switch whole, resembles := applenib.Whole(data), applenib.Resembles(data); {
	case whole && resembles:
		return byContents
	case whole || resembles:
		return byExtension
	}
	return noMatch
}

func decodeLoneStream(data []byte) (*disk.Image, error) {
	return kryoflux.Decode([]string{"The stream"}, func(string) ([]byte, error) { return data, nil })
}
