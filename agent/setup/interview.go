package setup

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

type interview struct {
	in  *bufio.Scanner
	out io.Writer
	err error
}

// Ask lets a person change the plan, one question at a time. An empty answer keeps what it has.
func (p *Plan) Ask(in io.Reader, out io.Writer, found Devices) error {
	v := &interview{in: bufio.NewScanner(in), out: out}
	v.text("Name of this cell", &p.Name)
	v.ask("Printers' ports: numbers from the list, paths or http:// addresses, with spaces between", strings.Join(p.Ports, " "), func(answer string) error {
		p.Ports = strings.Fields(strings.ReplaceAll(answer, ", ", " "))
		for i, port := range p.Ports {
			n, err := strconv.Atoi(port)
			if err == nil && (n < 1 || n > len(found.Ports)) {
				return fmt.Errorf("the list has no port %d", n)
			} else if err == nil {
				p.Ports[i] = found.Ports[n-1]
			}
			if _, err := p.identify(port); err != nil {
				return err
			}
		}
		return nil
	})
	p.askAboutServers(v)
	v.text("Material of the first filament", &p.Material)
	v.text("Colour", &p.Colour)
	v.grams("Filament on a new reel, in grams", &p.ReelG)
	v.grams("An empty spool, in grams (0 to let the cell find out)", &p.SpoolG)
	v.ask("Slots for reels", strconv.Itoa(p.Slots), func(answer string) (err error) {
		p.Slots, err = strconv.Atoi(answer)
		if err != nil || p.Slots < 1 || p.Slots > maxScales {
			return fmt.Errorf("give a number from 1 to %d", maxScales)
		}
		return nil
	})
	if p.Slots > max(len(p.Ports), 1) {
		p.Tools = v.yes("Do the printers change between their reels themselves, as with an MMU?", p.Tools)
	}
	v.chip("Scales under the slots", &p.Scale)
	port, local := strings.CutPrefix(p.Listen, "127.0.0.1:")
	if local && v.yes("Open the page to phones and slicers on this network, behind a key?", true) {
		p.Listen = "0.0.0.0:" + port
	}
	v.text("MQTT broker, such as tcp://HOST:1883, if there is one", &p.Broker)
	v.chip("A weighing station, which is one scale for the reels on the shelf", &p.Station)
	return v.err
}

// ask repeats a question until take accepts the answer.
func (v *interview) ask(question, usual string, take func(answer string) error) {
	for v.err == nil {
		fmt.Fprintf(v.out, "%s [%s]: ", question, usual)
		if !v.in.Scan() {
			v.err = errors.New("the questions were not all answered, so nothing was written")
			return
		}
		answer := strings.TrimSpace(v.in.Text())
		if answer == "" {
			answer = usual
		}
		err := take(answer)
		if err == nil {
			return
		}
		fmt.Fprintf(v.out, "  Sorry: %v.\n", err)
	}
}

func (v *interview) text(question string, value *string) {
	v.ask(question, *value, func(answer string) error {
		*value = answer
		return nil
	})
}

func (v *interview) chip(question string, value *string) {
	v.ask(question+": hx711, nau7802 or none", cmp.Or(*value, noScale), func(answer string) error {
		*value = strings.ToLower(answer)
		if !isScaleChoice(*value) {
			return errors.New("type one of the three")
		}
		return nil
	})
}

func (v *interview) grams(question string, value *float64) {
	v.ask(question, number(*value), func(answer string) (err error) {
		*value, err = strconv.ParseFloat(strings.TrimRight(answer, " g"), 64)
		if err != nil || !(*value >= 0) {
			return errors.New("give a number of grams")
		}
		return nil
	})
}

func (v *interview) yes(question string, usual bool) (yes bool) {
	v.ask(question, map[bool]string{true: "yes", false: "no"}[usual], func(answer string) error {
		switch strings.ToLower(answer) {
		case "y", "yes":
			yes = true
		case "n", "no":
			yes = false
		default:
			return errors.New("answer yes or no")
		}
		return nil
	})
	return yes
}
