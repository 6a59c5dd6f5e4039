package printing

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// WriteTraffic marks the host's lines with >, the printer's with < and notes with #.
func WriteTraffic(out io.Writer, lines []api.TrafficLine) error {
	marks := map[host.Speaker]string{host.FromHost: ">", host.FromPrinter: "<", host.FromNote: "#"}
	buffered := bufio.NewWriter(out)
	for _, l := range lines {
		fmt.Fprint(buffered, l.Time.Local().Format("15:04:05.000 "), marks[host.Speaker(l.From)], " ", l.Text)
		if l.Repeats > 0 {
			fmt.Fprintf(buffered, " (%d times)", l.Repeats+1)
		}
		fmt.Fprintln(buffered)
	}
	return buffered.Flush()
}

func saveTraffic(file *os.File, traffic *host.Traffic) error {
	var lines []api.TrafficLine
	for _, l := range traffic.Lines() {
		lines = append(lines, api.TrafficLine{Time: l.Time, From: string(l.From), Text: l.Text, Repeats: l.Repeats})
	}
	return errors.Join(WriteTraffic(file, lines), file.Close())
}
