package network

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path"
	"regexp"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const (
	maxNameBytes = 40
	maxUploads   = 3
	// binaryMagic begins a binary G-code file.
	binaryMagic = "GCDE"
)

var notInFileName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// fileName is unique to an attempt, and so plain that no server changes it or stumbles on it.
func fileName(job driver.Job, binary bool) string {
	title := strings.TrimSuffix(job.Order.Name, path.Ext(job.Order.Name))
	title = notInFileName.ReplaceAllString(title, "_")
	title = strings.Trim(title[:min(len(title), maxNameBytes)], "_-")
	digest := sha256.Sum256([]byte(job.Attempt))
	name := strings.TrimPrefix(fmt.Sprintf("%s-lastgram-%x", title, digest[:6]), "-")
	if binary {
		return name + ".bgcode"
	}
	return name + ".gcode"
}

// sendsAsItIs is true of binary G-code that needs no change, for a printer that reads it.
// As text it would take several times as long over a Prusa's Wi-Fi.
func (d *Driver) sendsAsItIs(job driver.Job) bool {
	needsSelection := d.opts.SeveralTools && len(job.Tools) < 2
	if !d.contact.info.BinaryGCode || needsSelection || len(job.Changes) > 0 {
		return false
	}
	for from, to := range job.Tools {
		if from != to {
			return false
		}
	}
	source, err := d.opts.Files.Path(job.Order)
	if err != nil {
		return false
	}
	file, err := os.Open(source)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, int64(len(binaryMagic)))) // the upload reports a file that cannot be read
	return string(head) == binaryMagic
}

// firmware is the printer's, by whose rules a file's moves are added up.
func (d *Driver) firmware() gcode.Firmware {
	key := cmp.Or(d.contact.info.Family, d.opts.Printer.Firmware)
	family, _ := gcode.FirmwareNamed(key) // an unknown one is taken for Marlin
	return family
}

func (d *Driver) beginUpload(ctx context.Context, own *trackedPrint) {
	job := own.job
	binary := d.sendsAsItIs(job)
	own.Path = fileName(job, binary)
	own.upload = uploadRunning
	// The name is noted first, so that the file is found and removed whatever happens next.
	d.unsaved = true
	if err := d.save(); err != nil {
		d.neverStarted(own, "the upload could not be noted on the disk: "+err.Error())
		return
	}
	opts := jobfile.PlainOptions{Plate: job.Order.Plate, Firmware: d.firmware(), Tools: job.Tools, SelectTool: d.opts.SeveralTools}
	for _, change := range job.Changes {
		opts.Pauses = append(opts.Pauses, jobfile.Pause{Tool: change.Tool, AtMM: change.AtMM, Command: d.protocol.pauseCommand})
	}
	u := &upload{client: d.protocol.client, name: own.Path, binary: binary, opts: opts}
	ctx, own.stopWork = context.WithCancel(ctx)
	d.workers.Go(func() {
		source, err := d.opts.Files.Path(job.Order)
		if err == nil {
			err = u.send(ctx, source)
		}
		if ctx.Err() == nil {
			d.mailbox.post(func() { d.endUpload(own, u, err) })
		}
	})
}

func (d *Driver) endUpload(own *trackedPrint, u *upload, err error) {
	own.endWork()
	own.Filament = filamentMap{Index: u.index}
	own.waitingSince = time.Now()
	// The printer is looked at afresh, since an upload can take minutes.
	d.contact.upToDate = false
	d.mailbox.stepSoon()
	// Unlike a start, an upload is safe to repeat. One that the server has refused would only be refused again.
	own.uploads++
	if err != nil && remote.Code(err) == 0 && own.uploads < maxUploads {
		own.upload = uploadDue
		return
	}
	if err != nil {
		own.Refusal = "its file did not reach the printer: " + err.Error()
		return
	}
	own.upload = uploadDone
	own.Path = u.storedAs
}

// upload sends a job's file. It is converted twice, once to measure it and once
// into the request, so that neither memory nor the board's card has to hold a copy.
type upload struct {
	client client
	name   string
	binary bool
	opts   jobfile.PlainOptions

	index    jobfile.Index
	storedAs string
}

func (u *upload) send(ctx context.Context, source string) (err error) {
	digest := sha256.New()
	u.index, err = jobfile.WritePlain(ctx, digest, source, u.opts)
	if err != nil {
		return err
	}
	if u.binary {
		return u.sendOriginal(ctx, source)
	}
	body, converted := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, err := jobfile.WritePlain(ctx, converted, source, u.opts)
		converted.CloseWithError(err)
	}()
	file := remote.File{Name: u.name, Size: u.index.Bytes, SHA256: fmt.Sprintf("%x", digest.Sum(nil)), Body: body}
	u.storedAs, err = u.client.Upload(ctx, file)
	_ = body.Close() // it cannot fail
	<-done
	return err
}

func (u *upload) sendOriginal(ctx context.Context, source string) error {
	file, err := os.Open(source)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	u.storedAs, err = u.client.Upload(ctx, remote.File{Name: u.name, Size: info.Size(), Body: file})
	return err
}
