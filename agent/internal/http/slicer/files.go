package slicer

import (
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
)

const (
	maxFormParts  = 32
	maxFieldBytes = 1 << 10
)

var errNoFile = web.Error(http.StatusBadRequest, `The request holds no file: send a multipart form with one in the field "file".`)

type uploadReply struct {
	Done           bool                  `json:"done"`
	EffectivePrint bool                  `json:"effectivePrint"` // it was queued, not held
	Files          map[string]storedFile `json:"files"`
	Job            api.Job               `json:"job"`
}

type storedFile struct {
	Name   string `json:"name"`
	Path   string `json:"path"`
	Origin string `json:"origin"`
}

func (h handlers) upload(w http.ResponseWriter, r *http.Request) {
	f := form{fields: map[string]string{}}
	defer f.close()
	if err := f.read(h.cell, w, r); err != nil {
		web.Fail(w, err)
		return
	}
	job, err := f.submit(r.Context(), h.cell)
	if err != nil {
		web.Fail(w, err)
		return
	}
	// Cura cuts this at "api/", and may send a command to the rest.
	w.Header().Set("Location", "/api/files/local/"+url.PathEscape(job.Name))
	web.WriteJSON(w, http.StatusCreated, uploadReply{
		Done: true, EffectivePrint: job.State != api.Held, Job: job,
		Files: map[string]storedFile{"local": {Name: job.Name, Path: job.Name, Origin: "local"}},
	})
}

// form is an upload read to its end, since Cura sends "print" after the file.
type form struct {
	fields   map[string]string
	fileName string
	file     *jobs.Upload
}

func (f *form) read(c web.Cell, w http.ResponseWriter, r *http.Request) error {
	body, err := web.UploadBody(w, r)
	if err != nil {
		return err
	}
	limited := http.Request{Header: r.Header, Body: io.NopCloser(body)}
	parts, err := limited.MultipartReader()
	if err != nil {
		return errNoFile
	}
	for range maxFormParts + 1 {
		part, err := parts.NextRawPart()
		// A wrapped EOF is a form that was cut short.
		if err == io.EOF {
			return nil
		} else if err != nil {
			return web.ErrCutShort
		}
		if err := f.take(c, part); err != nil {
			return err
		}
	}
	return web.Error(http.StatusBadRequest, fmt.Sprintf("The form has over %d fields: send the file with fewer.", maxFormParts))
}

func (f *form) take(c web.Cell, part *multipart.Part) (err error) {
	field, fileName := partNames(part)
	switch {
	case field != "file":
		value, err := io.ReadAll(io.LimitReader(web.FromClient(part), maxFieldBytes))
		f.fields[field] = strings.TrimSpace(string(value))
		return err
	case f.file != nil:
		return api.RefusalError("The form holds several files: send one at a time.")
	default:
		f.fileName = fileName
		f.file, err = c.Receive(web.FromClient(part))
		return err
	}
}

// partNames returns the names of a part's field and file. It also reads
// Cura's header for a name with a quotation mark, which Cura does not escape.
func partNames(part *multipart.Part) (field, fileName string) {
	rest, isFile := strings.CutPrefix(part.Header.Get("Content-Disposition"), `form-data; name="file"; filename="`)
	if isFile && part.FormName() == "" {
		return "file", strings.TrimSuffix(rest, `"`)
	}
	return part.FormName(), part.FileName()
}

func (f *form) submit(ctx context.Context, c web.Cell) (_ api.Job, err error) {
	if f.file == nil {
		return api.Job{}, errNoFile
	}
	sub := api.Submission{
		Name: f.fileName, Material: f.fields["material"], Colour: f.fields["colour"],
		Hold: !slices.Contains([]string{"true", "yes", "y", "1", "on"}, strings.ToLower(f.fields["print"])),
	}
	// OrcaSlicer's number is the plate in its project, which only an archive still has.
	if strings.EqualFold(path.Ext(f.fileName), ".3mf") {
		sub.Plate, err = web.ParsePlate(f.fields["plateindex"])
		if err != nil {
			return api.Job{}, err
		}
	}
	return web.Enqueue(ctx, c, f.file, sub)
}

func (f *form) close() {
	if f.file != nil {
		f.file.Close()
	}
}

type fileCommand struct {
	Command string `json:"command"`
	Print   bool   `json:"print"`
}

// selectFile with "print" releases the newest job of that name.
func (h handlers) selectFile(w http.ResponseWriter, r *http.Request) {
	command, err := web.ReadJSON[fileCommand](w, r)
	if err != nil {
		web.Fail(w, err)
		return
	}
	state, _ := h.cell.State()
	var newest api.Job
	for _, job := range state.Jobs {
		if job.Name == path.Base(r.PathValue("path")) && job.ID > newest.ID {
			newest = job
		}
	}
	switch {
	case command.Command != "select":
		err = api.RefusalError(`The only command for a file is "select": use the cell's page for the rest.`)
	case newest.ID == 0:
		err = web.Error(http.StatusNotFound, "No job in the queue has that name: send the file again.")
	case command.Print && newest.State == api.Held:
		err = h.cell.Act(r.Context(), api.Action{Do: api.DoRelease, Job: newest.ID})
	}
	web.Done(w, err)
}
