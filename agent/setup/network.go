package setup

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/network"
)

// server is a network printer that has answered.
type server struct {
	kind, url, key string
}

func isURL(port string) bool { return strings.Contains(port, "://") }

// AddURLs adds printers on the network. KeyFiles, in the same order, hold their keys:
// there may be fewer, and an empty name is a printer without one. Nothing is asked of them yet.
func (p *Plan) AddURLs(urls, keyFiles []string) error {
	if len(keyFiles) > len(urls) {
		return fmt.Errorf("there are %d key file(s) for %d URL(s): give each printer's URL, in the same order", len(keyFiles), len(urls))
	}
	for i, typed := range urls {
		url, err := config.PrinterURL(typed)
		if err != nil {
			return err
		}
		found := server{url: url}
		if i < len(keyFiles) && keyFiles[i] != "" {
			found.key, err = config.ReadPrinterKey(keyFiles[i])
			if err != nil {
				return err
			}
		}
		p.Ports = append(p.Ports, url)
		p.setServer(url, found)
	}
	return nil
}

func (p *Plan) setServer(port string, s server) {
	if p.servers == nil {
		p.servers = map[string]server{}
	}
	p.servers[port] = s
}

// identify finds the kind of the printer at a URL, unless that is known. If the
// server wants another key, keyNeeded says where to get it.
func (p *Plan) identify(port string) (keyNeeded string, err error) {
	s := p.servers[port]
	if !isURL(port) || s.kind != "" {
		return "", nil
	}
	s.url, err = config.PrinterURL(port)
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(context.Background(), serverLimit)
	defer cancel()
	found, err := network.FindKind(ctx, s.url, s.key)
	if err != nil || found.KeyNeeded != "" {
		return found.KeyNeeded, err
	}
	s.kind = found.Kind
	p.setServer(port, s)
	return "", nil
}

func (p *Plan) identifyAll() error {
	for _, port := range p.Ports {
		keyNeeded, err := p.identify(port)
		if err != nil {
			return err
		}
		if keyNeeded != "" {
			return fmt.Errorf("the printer at %s wants a key: put %s in a file, and name that with --key-file", port, keyNeeded)
		}
	}
	return nil
}

// askAboutServers gets the keys that the network printers want, and how they are to be used.
func (p *Plan) askAboutServers(v *interview) {
	for _, port := range p.Ports {
		keyNeeded, _ := p.identify(port) // the question about ports has checked that it answers
		if keyNeeded == "" {
			continue
		}
		v.ask("Key for "+port+", which is "+keyNeeded, "", func(answer string) error {
			p.setServer(port, server{key: answer})
			keyNeeded, err := p.identify(port)
			if keyNeeded != "" {
				return fmt.Errorf("%s does not take that key", port)
			}
			return err
		})
	}
	if slices.ContainsFunc(p.Ports, isURL) {
		p.WatchOnly = !v.yes("Send jobs to the network printers? With no, their prints are only booked", !p.WatchOnly)
	}
}

// keyFileName is that of a printer's key, beside the config.
func (p *Plan) keyFileName(printer int) string {
	return fmt.Sprintf("%s-p%d.key", slug(p.Name), printer+1)
}

// renderConnection writes how a printer is reached. Its key is left out until saveKeys has stored it.
func (p *Plan) renderConnection(b *strings.Builder, printer int) {
	port := p.Ports[printer]
	if !isURL(port) {
		fmt.Fprintf(b, "port = %s\nbaud = 115200 # or 250000\n", quote(port))
		return
	}
	s := p.servers[port]
	fmt.Fprintf(b, "kind = %s\nurl = %s\n", quote(s.kind), quote(s.url))
	if s.key != "" && p.keysSaved {
		fmt.Fprintf(b, "api_key_file = %s\n", quote(p.keyFileName(printer)))
	}
	fmt.Fprintf(b, "watch_only = %t # true books its prints, and sends it no jobs\n", p.WatchOnly)
}

// saveKeys copies the printers' keys beside the config, where the service may read them.
func (p *Plan) saveKeys(configPath string) error {
	for printer, port := range p.Ports {
		key := p.servers[port].key
		if key == "" {
			continue
		}
		if err := save(filepath.Join(filepath.Dir(configPath), p.keyFileName(printer)), key+"\n"); err != nil {
			return err
		}
	}
	p.keysSaved = true
	return nil
}
