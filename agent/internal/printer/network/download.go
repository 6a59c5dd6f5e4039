package network

import (
	"bufio"
	"context"
	"io"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// readFile finds out what a print that the driver did not upload needs. The server's own
// figures come first, so that a short reel is noticed while the printer heats; then the file is read.
func (d *Driver) readFile(ctx context.Context, p *trackedPrint, running remote.Print) {
	firmware := d.firmware()
	ctx, p.stopWork = context.WithCancel(ctx)
	learn := func(filament filamentMap) {
		if filament.known() {
			p.Filament = filament
			d.unsaved = true
		}
	}
	d.workers.Go(func() {
		// Either may fail: the print is then booked from the printer's count, or by the scale.
		statedMM, _ := d.protocol.client.Filament(ctx, running)
		d.mailbox.post(func() { learn(roughMap(statedMM)) })
		var fromFile filamentMap
		_ = d.protocol.client.Download(ctx, running, func(file io.Reader) error {
			fromFile = mapFile(ctx, file, firmware)
			return nil
		})
		d.mailbox.post(func() {
			learn(fromFile)
			p.endWork()
		})
	})
}

// mapFile reads only the header of binary G-code, since a Prusa serves it slowly and from the stick that it prints from.
func mapFile(ctx context.Context, from io.Reader, firmware gcode.Firmware) filamentMap {
	file := bufio.NewReader(io.LimitReader(from, jobfile.MaxBytes))
	head, _ := file.Peek(len(binaryMagic)) // a shorter file is text
	if string(head) != binaryMagic {
		index, err := jobfile.ReadIndex(ctx, file, firmware)
		if err != nil {
			return filamentMap{}
		}
		return filamentMap{Index: index}
	}
	info, err := jobfile.Stated(file)
	if err != nil {
		return filamentMap{}
	}
	var totalsMM []float64
	for _, tool := range info.Tools {
		totalsMM = append(totalsMM, make([]float64, max(0, tool.Tool+1-len(totalsMM)))...)
		totalsMM[tool.Tool] = tool.MM
	}
	return roughMap(totalsMM)
}
