package octoprint

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// maxListBytes allows for some 5,000 stored files.
const maxListBytes = 8 << 20

// storedFile is a file or a folder.
type storedFile struct {
	Type, Path string
	Children   []storedFile
	Prints     struct {
		Last struct {
			Date    float64
			Success bool
		}
	}
	Analysis struct {
		Filament map[string]struct{ Length float64 }
	} `json:"gcodeAnalysis"`
}

func (f storedFile) toolsMM() (lengths []float64) {
	for tool := range gcode.MaxTools {
		if used := f.Analysis.Filament[fmt.Sprint("tool", tool)]; used.Length > 0 {
			lengths = append(lengths, make([]float64, tool-len(lengths))...)
			lengths = append(lengths, used.Length)
		}
	}
	return lengths
}

// History returns the prints that have ended since a cursor. OctoPrint keeps only the
// last ending of each stored file, and none for a print during which it was itself stopped.
// The Status tells a failure from a cancel, which OctoPrint counts alike.
func (c *Client) History(ctx context.Context, since string, now remote.Status) (remote.History, error) {
	list, err := webclient.Call[struct{ Files []storedFile }](ctx, c.web, webclient.Request{
		Method: http.MethodGet, Path: "/api/files/local?recursive=true", MaxReplyBytes: maxListBytes,
	})
	if err != nil {
		return remote.History{}, err
	}
	latest, _ := strconv.ParseFloat(since, 64) // an empty cursor covers nothing
	files := printedAfter(list.Files, latest)
	slices.SortFunc(files, func(a, b storedFile) int { return cmp.Compare(a.Prints.Last.Date, b.Prints.Last.Date) })
	var history remote.History
	for i, file := range files {
		if file.Prints.Last.Date == latest {
			continue // a copy of a file has the same record
		}
		latest = file.Prints.Last.Date
		record := remote.Record{ID: fmt.Sprint(latest), Path: file.Path, Outcome: remote.Cancelled, StatedMM: file.toolsMM()}
		switch {
		case file.Prints.Last.Success:
			record.Outcome = remote.Finished
		case now.State == remote.Down && i == len(files)-1:
			record.Outcome = remote.Failed
			record.Reason = now.Message
		}
		history.Records = append(history.Records, record)
	}
	history.Cursor = fmt.Sprint(latest)
	return history, nil
}

func printedAfter(folder []storedFile, date float64) (files []storedFile) {
	for _, file := range folder {
		if file.Type == "folder" {
			files = append(files, printedAfter(file.Children, date)...)
		} else if file.Prints.Last.Date > date {
			files = append(files, file)
		}
	}
	return files
}
