package page

import (
	"bytes"
	"fmt"
	"image/color"
	"net/http"
	"strconv"

	"github.com/boombuler/barcode/qr"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

const (
	// maxLabelBytes keeps a code coarse enough for a phone to read from a small sticker.
	maxLabelBytes = 200
	// quietModules is the white border that the QR standard asks for.
	quietModules = 4
)

// openReel leads from the address on a reel's label to that reel on the page.
// The redirect is relative, so that it holds behind a proxy that serves the cell under a folder.
func openReel(w http.ResponseWriter, r *http.Request) {
	id, err := strconv.Atoi(r.PathValue("id"))
	if err != nil || id <= 0 {
		web.Fail(w, web.Error(http.StatusNotFound, "That is not the address of a reel: scan its label again."))
		return
	}
	w.Header().Set("Location", "../#reel/"+strconv.Itoa(id))
	w.WriteHeader(http.StatusSeeOther)
}

// serveQRCode draws a label's text. The browser supplies it, since only the
// browser knows by which address the cell is reached.
func serveQRCode(w http.ResponseWriter, r *http.Request) {
	picture, err := drawQRCode(r.URL.Query().Get("text"))
	if err != nil {
		web.Fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	_, _ = w.Write(picture) // the browser has gone
}

func drawQRCode(text string) (svg []byte, err error) {
	if text == "" || len(text) > maxLabelBytes {
		return nil, api.RefusalError(fmt.Sprintf("A label holds 1 to %d characters: use a shorter address.", maxLabelBytes))
	}
	code, err := qr.Encode(text, qr.M, qr.Unicode)
	if err != nil {
		return nil, err
	}
	modules := code.Bounds().Dx()
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]d %[1]d" shape-rendering="crispEdges">`, modules+2*quietModules)
	out.WriteString(`<rect width="100%" height="100%" fill="#fff"/><path d="`)
	for y := range modules {
		for x := range modules {
			isDark := color.GrayModel.Convert(code.At(x, y)) == color.Gray{}
			if isDark {
				fmt.Fprintf(&out, "M%d %dh1v1h-1z", x+quietModules, y+quietModules)
			}
		}
	}
	out.WriteString(`"/></svg>`)
	return out.Bytes(), nil
}
