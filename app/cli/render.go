package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/formats/atomicfile"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/widgets/diskdraw"
)

func init() { commands["render"] = newRenderCommand }

func newRenderCommand() *cobra.Command {
	var options engine.Options
	var poster diskdraw.Poster
	var side int
	cmd := &cobra.Command{
		Use:   "render FILE OUT.png",
		Short: "Draw a disk as a PNG picture, or write its condition report",
		Long: `Render draws the disk view with its verdict and legend. The layers are:

  status       the verdict on each sector, with good ones shaded by their margin
  structure    sync, headers, data, gaps and write splices
  quality      margin alone, on which a scratch or mould shows as a shape
  density      flux transitions in a given time
  instability  what reads differently from one revolution to the next

If OUT ends in .html it gets a one-page condition report instead.`,
		Example: `  halftrack render games.scp games.png
  halftrack render games.scp wear.png --layer quality --size 2000 --dark
  halftrack render games.scp condition.html`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("side") {
				if side != 0 && side != 1 {
					return usagef("--side must be 0 or 1")
				}
				poster.View.Sides = diskdraw.Side0 + diskdraw.Sides(side)
			}
			if err := checkPoster(poster, args[0], args[1]); err != nil {
				return err
			}
			return render(cmd, options, poster, args[0], args[1])
		},
	}
	addDecodeFlags(cmd, &options)
	cmd.Flags().StringVar((*string)(&poster.Layer), "layer", string(diskdraw.Status), "draw the layer `NAME`")
	cmd.Flags().IntVar(&poster.Size, "size", 1000, "make each side `PIXELS` wide")
	cmd.Flags().IntVar(&side, "side", 0, "draw only side `N`, 0 or 1 (default: both)")
	cmd.Flags().BoolVar(&poster.Dark, "dark", false, "draw on a dark ground")
	return cmd
}

func isReport(out string) bool { return strings.EqualFold(filepath.Ext(out), ".html") }

func checkPoster(poster diskdraw.Poster, in, out string) error {
	const least, most = 200, 8000
	switch {
	case !slices.Contains(diskdraw.Layers(), poster.Layer):
		return usagef(fmt.Sprintf("unknown layer %q; the layers are %s", poster.Layer, strings.Trim(fmt.Sprint(diskdraw.Layers()), "[]")))
	case poster.Size < least || poster.Size > most:
		return usagef(fmt.Sprintf("--size must be from %d to %d", least, most))
	case !strings.EqualFold(filepath.Ext(out), ".png") && !isReport(out):
		return usagef(fmt.Sprintf("%q must end in .png for a picture, or in .html for a report", out))
	case samePath(in, out):
		return usagef("the picture would replace the disk image")
	}
	return nil
}

func render(cmd *cobra.Command, options engine.Options, poster diskdraw.Poster, in, out string) error {
	d, err := imagefile.Load(cmd.Context(), options, in)
	if err != nil {
		return err
	}
	printEach(cmd.ErrOrStderr(), "Warning: ", d.Warnings)
	scene := diskdraw.NewScene(d)
	if poster.View.Sides == diskdraw.Side1 && scene.Sides == 1 {
		return fmt.Errorf("%s has no side 1", in)
	}
	if lack := scene.Lacks(poster.Layer); lack != "" {
		printEach(cmd.ErrOrStderr(), "Warning: ", []string{"the layer is empty. " + lack})
	}
	poster.Title = plainText(filepath.Base(in))
	var file []byte
	if isReport(out) {
		file, err = condition.Report(scene, poster.Title, time.Now())
	} else {
		file, err = scene.PNG(poster)
	}
	if err != nil {
		return err
	}
	if err := atomicfile.Write(out, file); err != nil {
		return err
	}
	printEach(cmd.OutOrStdout(), "", []string{out + ": " + d.Verdict()})
	if !d.Complete() {
		return errIncomplete
	}
	return nil
}
