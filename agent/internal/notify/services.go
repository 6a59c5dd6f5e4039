package notify

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/nicholas-fedor/shoutrrr/pkg/router"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxServices  = 10
	maxFileBytes = 64 << 10
)

// service is somewhere that messages go: one line of the file of URLs.
type service struct {
	// url holds tokens and passwords. It must reach no log, error or stored file.
	url  string
	kind string // such as "ntfy"
	line int
}

// String names the service without its secrets.
func (s service) String() string { return fmt.Sprintf("%s (line %d)", s.kind, s.line) }

// id tells services apart in the stored record, wherever they stand in the file.
func (s service) id() string { return fmt.Sprintf("%.6x", sha256.Sum256([]byte(s.url))) }

// readServices reads a file with one URL on each line.
func readServices(path string) ([]service, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w: check the file's name, and that this user may read it", err)
	}
	defer file.Close()
	decoded := transform.NewReader(io.LimitReader(file, maxFileBytes), unicode.BOMOverride(transform.Nop))
	text, err := io.ReadAll(decoded)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	services, err := parseServices(string(text))
	if err != nil {
		return nil, fmt.Errorf("in %s, %w", path, err)
	}
	return services, nil
}

// parseServices never quotes a line in its errors, since a line is a secret.
func parseServices(text string) ([]service, error) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	var services []service
	for i, line := range strings.Split(text, "\n") {
		line = strings.Trim(strings.TrimSpace(line), `"'`)
		repeated := slices.ContainsFunc(services, func(s service) bool { return s.url == line })
		if line == "" || line[0] == '#' || repeated {
			continue
		}
		s, ok := parseService(line)
		if !ok {
			return nil, fmt.Errorf("line %d is not the URL of a known service: write one such as ntfy://HOST/TOPIC", i+1)
		}
		s.line = i + 1
		services = append(services, s)
	}
	if len(services) == 0 || len(services) > maxServices {
		return nil, fmt.Errorf("there are %d URLs: write 1 to %d, one on each line", len(services), maxServices)
	}
	return services, nil
}

func parseService(line string) (s service, ok bool) {
	address, err := url.Parse(line)
	if err != nil {
		return service{}, false
	}
	if address.Scheme == "http" || address.Scheme == "https" {
		return service{url: "generic+" + line, kind: "generic"}, true
	}
	kind, _, _ := strings.Cut(address.Scheme, "+")
	known := slices.Contains(new(router.ServiceRouter).ListServices(), kind)
	return service{url: line, kind: kind}, known
}
