package history

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

const (
	usualDiameterMM = 1.75
	unknownMaterial = "unknown"
)

func fromFolder(ctx context.Context, dir string, progress func(float64)) (History, error) {
	names, err := slicedFiles(ctx, dir)
	if err != nil {
		return History{}, err
	}
	var h History
	jobs := map[string][]Job{}
	for i, name := range names {
		path := filepath.Join(dir, name)
		plates, err := jobfile.Plates(path)
		if err != nil {
			h.Skipped = append(h.Skipped, fmt.Sprintf("%s: %v", name, err))
		}
		for _, plate := range plates {
			job := name
			if len(plates) > 1 {
				job = fmt.Sprintf("%s, plate %d", name, plate)
			}
			info, err := jobfile.ScanContext(ctx, path, jobfile.Options{Plate: plate, TotalsSuffice: true})
			if ctx.Err() != nil {
				return History{}, ctx.Err()
			} else if err != nil {
				h.Skipped = append(h.Skipped, fmt.Sprintf("%s: %v", job, err))
				continue
			}
			for _, t := range info.Tools {
				if t.Grams > 0 {
					pool := poolName(t.Material, t.Colour, t.DiameterMM)
					jobs[pool] = append(jobs[pool], Job{Name: job, Grams: t.Grams, Place: i})
				}
			}
		}
		if progress != nil {
			progress(float64(i+1) / float64(len(names)))
		}
	}
	switch {
	case len(names) == 0:
		return h, fmt.Errorf("%s holds no sliced files and no ledger: name a folder that does, or a CSV", dir)
	case len(jobs) == 0:
		return h, fmt.Errorf("no sliced file in %s could be used (%s): name another folder, or a CSV", dir, cmp.Or(cmp.Or(h.Skipped...), "none uses filament"))
	}
	h.Pools = sortedPools(jobs, nil)
	return h, nil
}

// slicedFiles lists them relative to dir. Hidden files and folders are left
// out: they hold bins, and the shadows that macOS leaves on shared drives.
func slicedFiles(ctx context.Context, dir string) ([]string, error) {
	endings := []string{".gcode", ".gco", ".g", ".gc", ".bgcode", ".bgc", ".3mf", ".ufp", ".gz"}
	var names []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("cannot list %s: %w", dir, err)
		}
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if !hidden && !entry.IsDir() && slices.Contains(endings, strings.ToLower(filepath.Ext(name))) {
			names = append(names, name)
		}
		return ctx.Err()
	})
	return names, err
}

func poolName(material, colour string, diameterMM float64) string {
	name := cmp.Or(strings.ToUpper(material), unknownMaterial)
	if colour != "" {
		name += " " + strings.ToUpper(colour)
	}
	if diameterMM > usualDiameterMM+0.5 {
		// Slicers are often given a measured diameter, such as 1.73 or 2.88.
		name += " 2.85 mm"
	}
	return name
}
