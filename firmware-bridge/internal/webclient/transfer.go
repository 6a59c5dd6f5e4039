package webclient

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const (
	// stallTimeouts is how many ordinary timeouts a transfer may stand still for. At the end of an
	// upload, a slow printer is still reading the socket's buffer, and Moonraker then scans the file.
	stallTimeouts = 12
	// longestTransfer ends one that moves too slowly ever to finish.
	longestTransfer = 6 * time.Hour
)

// Upload is a request with a large body. Its length is always sent, since no server takes chunks.
type Upload struct {
	Method, Path string
	Header       http.Header
	Size         int64
	Body         io.Reader
}

// FormUpload is a multipart POST with some fields, and then the file as the field "file".
func FormUpload(path string, fields map[string]string, file remote.File) Upload {
	var frame bytes.Buffer // writing to it cannot fail
	form := multipart.NewWriter(&frame)
	for name, value := range fields {
		_ = form.WriteField(name, value)
	}
	_, _ = form.CreateFormFile("file", file.Name)
	headBytes := frame.Len()
	_ = form.Close()
	head := bytes.NewReader(frame.Bytes()[:headBytes])
	tail := bytes.NewReader(frame.Bytes()[headBytes:])
	return Upload{
		Method: http.MethodPost, Path: path, Header: http.Header{"Content-Type": {form.FormDataContentType()}},
		Size: int64(frame.Len()) + file.Size, Body: io.MultiReader(head, file.Body, tail),
	}
}

// Send streams an upload, and reads its JSON reply into reply unless that is nil.
func Send[T any](ctx context.Context, c *Client, upload Upload, reply *T) error {
	ctx, watch := c.watchTransfer(ctx)
	defer watch.stop()
	body := &watchedReader{Reader: upload.Body, watch: watch}
	request, err := http.NewRequestWithContext(ctx, upload.Method, c.endpoint.URL+upload.Path, body)
	if err != nil {
		return fmt.Errorf("%w: the address is not a URL", remote.ErrNotSent)
	}
	request.Header = upload.Header
	request.ContentLength = upload.Size
	response, err := c.send(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if reply == nil {
		return nil
	}
	return decode(response, maxReplyBytes, reply)
}

// Download hands a file to a function, which may stop reading early.
func (c *Client) Download(ctx context.Context, path string, read func(io.Reader) error) error {
	ctx, watch := c.watchTransfer(ctx)
	defer watch.stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.endpoint.URL+path, nil)
	if err != nil || path == "" || path[0] != '/' {
		return fmt.Errorf("%w: the file is out of reach", remote.ErrNotSent)
	}
	response, err := c.send(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return read(&watchedReader{Reader: response.Body, watch: watch})
}

// stallWatch ends a transfer's context once no bytes have moved for a while.
type stallWatch struct {
	timer *time.Timer
	limit time.Duration
	stop  func()
}

func (c *Client) watchTransfer(ctx context.Context) (context.Context, *stallWatch) {
	ctx, cancelLong := context.WithTimeout(ctx, longestTransfer)
	ctx, cancel := context.WithCancelCause(ctx)
	watch := &stallWatch{limit: stallTimeouts * c.endpoint.Timeout}
	watch.timer = time.AfterFunc(watch.limit, func() { cancel(errNoReply) })
	watch.stop = func() {
		watch.timer.Stop()
		cancelLong()
	}
	return ctx, watch
}

type watchedReader struct {
	io.Reader
	watch *stallWatch
}

func (r *watchedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.watch.timer.Reset(r.watch.limit)
	return n, err
}
