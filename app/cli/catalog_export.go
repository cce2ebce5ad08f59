package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/app/shelve"
	"halftrack/catalog/exchange"
	"halftrack/formats/imagefile"
)

func (f *catalogFlags) export() *cobra.Command {
	cmd := &cobra.Command{
		Use: "export [OUT [DISK...]]", Short: "Write the catalog as CSV, xlsx or JSON, or one disk as an image",
		Long: `Writes every disk, or those named or selected, to OUT.csv, OUT.xlsx or OUT.json.
Without OUT, or with -, it prints CSV, or JSON with --json. No cell can run as a
formula. If OUT is named as a disk image, it is made from all the captures of one
DISK, and a WOZ or MOOF file carries the record's details.`,
		Example: `  halftrack catalog export collection.csv
  halftrack catalog export --json --box "Attic 3"
  halftrack catalog export game.woz DISK-0012`,
	}
	selected := addSelectionFlags(cmd)
	var kind exchange.Kind
	cmd.Flags().Var(wordFlag[exchange.Kind]{&kind, []exchange.Kind{exchange.CSV, exchange.XLSX, exchange.JSON}}, "format", "csv, xlsx or json (default: by the extension)")
	return f.on(cmd, func(r *catalogRun) error {
		out := "-"
		if len(r.args) > 0 {
			out, r.args = r.args[0], r.args[1:]
		}
		switch ext := strings.ToLower(filepath.Ext(out)); {
		case kind != "":
		case ext == ".csv", out == "-" && !r.json:
			kind = exchange.CSV
		case ext == ".json", out == "-":
			kind = exchange.JSON
		case ext == ".xlsx":
			kind = exchange.XLSX
		case imagefile.CheckOutput(out) != nil:
			return usagef(`OUT must end in .csv, .xlsx, .json or the extension of a disk image, or --format must say which; "halftrack catalog bag" makes a BagIt bag`)
		}
		ids, err := selected(r, r.args)
		switch {
		case err != nil:
			return err
		case kind == "":
			return r.exportImage(out, ids)
		case out == "-" && kind == exchange.XLSX:
			return exchange.WriteXLSX(r.ctx, r.out, r.lib, ids)
		case out == "-" && kind == exchange.JSON:
			return exchange.WriteJSON(r.ctx, r.out, r.lib, ids)
		case out == "-":
			return exchange.WriteCSV(r.ctx, r.out, r.lib, ids, false)
		}
		if err := exchange.Save(r.ctx, out, kind, r.lib, ids); err != nil {
			return err
		}
		return r.changed(ids, "Exported "+condition.Count(len(ids), "disk")+" to "+out)
	})
}

func (r *catalogRun) exportImage(out string, ids []int64) error {
	if len(ids) != 1 {
		return usagef("an image holds one disk: name it after OUT")
	}
	if r.lib.Keeps(out) {
		return fmt.Errorf("%s is part of the library; export to another place", out)
	}
	d, err := r.lib.Load(r.ctx, ids[0])
	if err != nil {
		return err
	}
	target, err := imagefile.TargetFor(d, filepath.Ext(out))
	if err != nil {
		return err
	}
	placements, err := target.Save(out)
	if err != nil {
		return err
	}
	for _, note := range slices.Concat(d.Warnings, target.Losses) {
		r.progress.say(plainText("note: " + note))
	}
	if err := r.changed(ids, "Exported "+out+": "+exportSummary(target.Disk, placements)); err != nil || isComplete(target.Disk, placements) {
		return err
	}
	return errIncomplete
}

func (f *catalogFlags) bag() *cobra.Command {
	cmd := &cobra.Command{
		Use: "bag DIR [DISK...]", Short: "Pack disks as a BagIt bag for another archive", Args: cobra.MinimumNArgs(1),
		Long: `Makes a BagIt 1.0 bag in the new folder DIR, of every disk or of those named or
selected, with flux, images, photographs, notes, logs and reports, each disk's
history as PREMIS XML, and a list of its files with their SHA-256.`,
		Example: `  halftrack catalog bag deposit DISK-0012 DISK-0013
  halftrack catalog bag deposits --box "Attic 3" --each`,
	}
	selected := addSelectionFlags(cmd)
	each := cmd.Flags().Bool("each", false, "make a bag for each disk inside DIR")
	return f.on(cmd, func(r *catalogRun) error {
		ids, err := selected(r, r.args[1:])
		if err == nil {
			err = shelve.Bag(r.ctx, r.args[0], r.lib, ids, *each, r.advance)
		}
		if err != nil {
			return err
		}
		return r.changed(ids, "Bagged "+condition.Count(len(ids), "disk")+" in "+r.args[0])
	})
}
