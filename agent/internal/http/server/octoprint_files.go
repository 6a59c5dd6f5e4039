package server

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
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
)

const (
	maxFormParts  = 32
	maxFieldBytes = 1 << 10
)

var errNoFile = statusError{http.StatusBadRequest, `The request holds no file: send a multipart form with one in the field "file".`}

type octoUploaded struct {
	Done           bool                `json:"done"`
	EffectivePrint bool                `json:"effectivePrint"` // it was queued, not held
	Files          map[string]octoFile `json:"files"`
	Job            api.Job             `json:"job"`
}

type octoFile struct {
	Name   string `json:"name"`
	Path   string `json:"path"`
	Origin string `json:"origin"`
}

func (o octoPrint) upload(w http.ResponseWriter, r *http.Request) {
	f := form{fields: map[string]string{}}
	defer f.close()
	job, err := api.Job{}, f.read(o.Cell, w, r)
	if err == nil {
		job, err = f.submit(r.Context(), o.Cell)
	}
	if err != nil {
		fail(w, err)
		return
	}
	// Cura cuts this at "api/", and may send a command to the rest.
	w.Header().Set("Location", "/api/files/local/"+url.PathEscape(job.Name))
	writeJSON(w, http.StatusCreated, octoUploaded{
		Done: true, EffectivePrint: job.State != api.Held, Job: job,
		Files: map[string]octoFile{"local": {Name: job.Name, Path: job.Name, Origin: "local"}},
	})
}

// form is an upload read to its end, since Cura sends "print" after the file.
type form struct {
	fields   map[string]string
	fileName string
	file     *jobs.Upload
}

func (f *form) read(c Cell, w http.ResponseWriter, r *http.Request) error {
	body, err := uploadBody(w, r)
	if err != nil {
		return err
	}
	shell := http.Request{Header: r.Header, Body: io.NopCloser(body)}
	parts, err := shell.MultipartReader()
	if err != nil {
		return errNoFile
	}
	for range maxFormParts + 1 {
		part, err := parts.NextRawPart()
		// A wrapped EOF is a form that was cut short.
		if err == io.EOF {
			return nil
		} else if err != nil {
			return errCutShort
		}
		if err := f.take(c, part); err != nil {
			return err
		}
	}
	return statusError{http.StatusBadRequest, fmt.Sprintf("The form has over %d fields: send the file with fewer.", maxFormParts)}
}

func (f *form) take(c Cell, part *multipart.Part) (err error) {
	switch field, fileName := names(part); {
	case field != "file":
		value, err := io.ReadAll(io.LimitReader(sent{part}, maxFieldBytes))
		f.fields[field] = strings.TrimSpace(string(value))
		return err
	case f.file != nil:
		return api.RefusalError("The form holds several files: send one at a time.")
	default:
		f.fileName = fileName
		f.file, err = c.Receive(sent{part})
		return err
	}
}

// names also reads Cura's header for a file with a quotation mark in its name,
// which Cura does not escape.
func names(part *multipart.Part) (field, fileName string) {
	if rest, ok := strings.CutPrefix(part.Header.Get("Content-Disposition"), `form-data; name="file"; filename="`); ok && part.FormName() == "" {
		return "file", strings.TrimSuffix(rest, `"`)
	}
	return part.FormName(), part.FileName()
}

func (f *form) submit(ctx context.Context, c Cell) (_ api.Job, err error) {
	if f.file == nil {
		return api.Job{}, errNoFile
	}
	sub := api.Submission{
		Name: f.fileName, Material: f.fields["material"], Colour: f.fields["colour"],
		Hold: !slices.Contains([]string{"true", "yes", "y", "1", "on"}, strings.ToLower(f.fields["print"])),
	}
	// OrcaSlicer's number is the plate in its project, which only an archive still has.
	if strings.EqualFold(path.Ext(f.fileName), ".3mf") {
		if sub.Plate, err = parsePlate(f.fields["plateindex"]); err != nil {
			return api.Job{}, err
		}
	}
	return enqueue(ctx, c, f.file, sub)
}

func (f *form) close() {
	if f.file != nil {
		f.file.Close()
	}
}

type octoFileCommand struct {
	Command string `json:"command"`
	Print   bool   `json:"print"`
}

// selectFile with "print" releases the newest job of that name.
func (o octoPrint) selectFile(w http.ResponseWriter, r *http.Request) {
	command, ok := readJSON[octoFileCommand](w, r, false)
	if !ok {
		return
	}
	state, _ := o.State()
	var newest api.Job
	for _, job := range state.Jobs {
		if job.Name == path.Base(r.PathValue("path")) && job.ID > newest.ID {
			newest = job
		}
	}
	var err error
	switch {
	case command.Command != "select":
		err = api.RefusalError(`The only command for a file is "select": use the cell's page for the rest.`)
	case newest.ID == 0:
		err = statusError{http.StatusNotFound, "No job in the queue has that name: send the file again."}
	case command.Print && newest.State == api.Held:
		err = o.Act(r.Context(), api.Action{Do: api.DoRelease, Job: newest.ID})
	}
	done(w, err)
}
